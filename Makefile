PORT ?= 9092
BIN := node_modules/.bin
INSTALLED := node_modules/.installed
ADDON := native/build/Release/millrace.node

ifeq ($(shell node -p 'parseInt(process.versions.node) >= 20' 2>/dev/null),true)
else
$(error Missing: Node.js 20 or later. Install it from nodejs.org, or with: nvm install --lts)
endif

.PHONY: help build demo test test-install test-deploy chaos soak lint format docs kafka kafka-jars parity bench bench-check bench-publish bench-state bench-codec bench-jdbc record clean
.SILENT:
# The native builds choose their own number of jobs.
unexport MAKEFLAGS

help: ## List the targets
	awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-13s %s\n", $$1, $$2 }' Makefile

build: $(ADDON) ## Install what is missing, and build
	rm -rf dist
	$(BIN)/tsc
	node tools/bundle.js
	node tools/declarations.js

demo: build ## Run an example job on a mock cluster; needs no Java
	node bin/millrace.js demo

test: kafka-jars build lint ## Run the type checker, the linter and the tests; ONLY=regex picks test files
	node test/run.js '$(ONLY)'

test-install: build ## Install from a tarball and from git, on two versions of Node; ONLY=regex picks ways
	node test/install/run.js '$(ONLY)'

test-deploy: build ## Check the files of deploy/ with a Kubernetes API server and with systemd
	node test/install/deploy.js

chaos: build ## Run named jobs under seeded faults on three brokers; SEED=1 FAULTS=200 JOBS=regex KINDS=regex
	node test/chaos/run.js $(if $(SEED),--seed '$(SEED)') $(if $(FAULTS),--faults '$(FAULTS)') --jobs '$(JOBS)' --kinds '$(KINDS)'

soak: build ## Check that a windowed job's memory and checkpoint stay flat; MINUTES=30
	node test/chaos/soak.js $(if $(MINUTES),--minutes '$(MINUTES)')

lint: $(INSTALLED) ## Check style and layers
	$(BIN)/prettier --log-level warn --check .
	$(BIN)/eslint --max-warnings 0 .

format: $(INSTALLED) ## Format the code
	$(BIN)/prettier --log-level warn --write .

docs: build ## Rewrite the generated tables in docs/, and the dashboards in grafana/
	node tools/write-docs.js
	node tools/write-dashboards.js

kafka: ## Run a fresh Apache Kafka in the foreground; PORT=9092
	exec node tools/run-kafka.js $(PORT)

parity: build ## Compare with real Flink; ONLY=regex picks scripts, 'jdbc', 'moves' or 'expressions', SEED=1 COUNT=5000 draw those
	node test/parity/run.js '$(ONLY)'

BENCH_FLAGS = $(if $(WORKLOAD),--workload '$(WORKLOAD)') $(if $(RECORDS),--records '$(RECORDS)') \
	$(if $(PARALLELISM),--parallelism '$(PARALLELISM)') $(if $(BROKER),--broker '$(BROKER)')

bench: build ## Compare Kafka jobs with Flink and others; WORKLOAD=json,nexmark RECORDS=5000000 ROUNDS=3 SECONDS_EACH=60 PARALLELISM=1,2
	node bench/end-to-end.js $(BENCH_FLAGS) $(if $(ROUNDS),--rounds '$(ROUNDS)') $(if $(SECONDS_EACH),--seconds '$(SECONDS_EACH)')
	$(if $(WORKLOAD),,node bench/state.js && node bench/codec.js && node bench/checkpoints.js && node bench/databases.js)

bench-check: build ## Check that Flink writes the same for each workload; WORKLOAD=nexmark RECORDS=120000
	node bench/check.js $(BENCH_FLAGS)

bench-publish: build ## Take the results of `make bench` into docs/benchmarks.md
	node bench/publish.js
	node tools/write-docs.js

bench-state: build ## Measure the bytes that a key of state takes
	node bench/state.js

bench-codec: build ## Time the codec and the projection alone
	node bench/codec.js

bench-jdbc: build ## Compare lookups and upserts with Flink's JDBC connector; ONLY=regex RECORDS=200000 ROUNDS=3 PARALLELISM=1,4
	node bench/databases.js --only '$(ONLY)' $(if $(RECORDS),--records '$(RECORDS)') \
		$(if $(ROUNDS),--rounds '$(ROUNDS)') $(if $(PARALLELISM),--parallelism '$(PARALLELISM)')

record: $(INSTALLED) ## Record what real Flink does for the cases in CASES=file
	node test/conformance/record.js '$(CASES)'

clean: ## Remove what was built; the cache outside the checkout stays
	rm -rf dist native/build node_modules

# Two runs of Maven must not fill its repository at once, and the tests run in several processes.
kafka-jars:
	node --input-type=module -e "(await import('./tools/jars.js')).classPathOf('kafka')"

$(INSTALLED): package-lock.json
	node tools/install.js
	touch $@

$(ADDON): $(INSTALLED) native/binding.gyp $(wildcard native/src/* native/src/*/*)
	echo 'Compiling the addon' >&2
	npm run --silent postinstall > /dev/null
