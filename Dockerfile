# docker build -t millrace .
# docker run --rm millrace demo
# docker run --rm -v "$PWD:/jobs:ro" millrace run job.sql

# Both stages must have the same base: librdkafka is linked to its libraries, and node-rdkafka to its Node.
ARG BASE=node:26-bookworm-slim

FROM ${BASE} AS build
RUN apt-get update \
  && apt-get install -y --no-install-recommends \
    ca-certificates g++ make python3 libcurl4-openssl-dev libsasl2-dev libssl-dev libzstd-dev zlib1g-dev
WORKDIR /opt/millrace

# This takes minutes, so it comes before the sources.
COPY package.json package-lock.json ./
COPY native native
COPY tools tools
RUN npm ci --ignore-scripts && npm run postinstall

COPY . .
RUN npm run prepare \
  && npm prune --omit=dev --ignore-scripts \
  && cd node_modules/node-rdkafka \
  && rm -rf deps build/deps/*.a build/Release/obj.target \
  && strip --strip-debug build/deps/*.so.1

FROM ${BASE}
RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates libcurl4 libsasl2-2 libssl3 libzstd1 zlib1g \
  && rm -rf /var/lib/apt/lists/*
WORKDIR /opt/millrace
COPY --from=build /opt/millrace/node_modules node_modules
COPY --from=build /opt/millrace/native/build/Release/*.node native/build/Release/
COPY --from=build /opt/millrace/dist/bundle dist/bundle
COPY package.json README.md ./
COPY bin bin
COPY docs docs
COPY examples examples
RUN ln -s /opt/millrace/bin/millrace.js /usr/local/bin/millrace

ENV MILLRACE_LOG_FORMAT=json
# By number, so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /jobs
EXPOSE 9464
ENTRYPOINT ["millrace"]
CMD ["--help"]
