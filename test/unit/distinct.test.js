import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { VALUE } from '#dist/batch/stored-forms.js';
import { distinctly } from '#dist/functions/aggregates/distinct.js';
import { DOUBLE } from '#dist/types/sql-type.js';
import { range } from '../support/copy-job.js';

const counter = { form: VALUE, empty: () => 0, add: (count) => count + 1, result: (count) => count };
const distinct = distinctly(counter, DOUBLE, false);
const having = (values, seen = distinct.empty()) => values.reduce((sum, value) => distinct.add(sum, value), seen);

for (const count of [1, 31, 32, 33, 34, 100]) {
  test(`${count} distinct values count once each, also after a merge and a restore`, () => {
    const values = [NaN, ...range(1, count)];
    const seen = having([...values, ...values]);
    assert.is(distinct.result(seen), count);

    const restored = distinct.form.load(distinct.form.store(seen));
    assert.equal(distinct.form.store(restored), distinct.form.store(seen));
    assert.is(distinct.result(having([...values, -1], restored)), count + 1);
    assert.is(distinct.result(distinct.merge(having([NaN, -1, -2]), seen)), count + 2);
    assert.is(distinct.result(seen), count);
  });
}

test.run();
