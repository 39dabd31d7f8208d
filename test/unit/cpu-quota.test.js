import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { cpuQuota, defaultWorkers } from '#dist/runtime/cpu-quota.js';
import { folderWith } from '../support/local-tables.js';

const OTHER_MOUNTS = '22 1 8:1 / / rw,relatime shared:1 - ext4 /dev/sda1 rw\n';
const V2 = `${OTHER_MOUNTS}30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n`;
const v1 = (root, point = '/sys/fs/cgroup/cpu,cpuacct') =>
  `${OTHER_MOUNTS}31 22 0:27 ${root} /sys/fs/cgroup/cpuset ro - cgroup cgroup rw,cpuset\n` +
  `32 22 0:28 ${root} ${point} ro,nosuid master:12 - cgroup cgroup rw,cpu,cpuacct\n`;

const v1Quota = (group, quota) => ({
  [`sys/fs/cgroup/${group}/cpu.cfs_quota_us`]: `${quota}\n`,
  [`sys/fs/cgroup/${group}/cpu.cfs_period_us`]: '100000\n',
});

const systems = [
  { rule: 'a system without control groups', cores: Infinity },
  {
    rule: 'a v2 container',
    mounts: V2,
    own: '0::/',
    files: { 'sys/fs/cgroup/cpu.max': '250000 100000\n' },
    cores: 2.5,
  },
  {
    rule: 'v2 without a quota',
    mounts: V2,
    own: '0::/',
    files: { 'sys/fs/cgroup/cpu.max': 'max 100000\n' },
    cores: Infinity,
  },
  {
    rule: 'a v2 service, whose slice has less than it',
    mounts: V2,
    own: '0::/jobs.slice/a.service',
    files: {
      'sys/fs/cgroup/jobs.slice/cpu.max': '150000 50000\n',
      'sys/fs/cgroup/jobs.slice/a.service/cpu.max': '400000 100000\n',
      'sys/fs/cgroup/jobs.slice/b.service/cpu.max': '100000 100000\n',
    },
    cores: 3,
  },
  {
    rule: 'a v1 container, whose own group is what is mounted',
    mounts: v1('/docker/abc'),
    own: '5:cpuset:/other\n4:cpu,cpuacct:/docker/abc',
    files: v1Quota('cpu,cpuacct', 50_000),
    cores: 0.5,
  },
  {
    rule: 'a v1 service, beside a v2 hierarchy without the controller',
    mounts: `${v1('/')}33 22 0:29 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n`,
    own: '5:cpuset:/\n4:cpuacct,cpu:/system.slice/a.service\n0::/system.slice/a.service',
    files: { ...v1Quota('cpu,cpuacct', -1), ...v1Quota('cpu,cpuacct/system.slice/a.service', 400_000) },
    cores: 4,
  },
  {
    rule: 'v1 without a quota',
    mounts: v1('/'),
    own: '4:cpu,cpuacct:/',
    files: v1Quota('cpu,cpuacct', -1),
    cores: Infinity,
  },
  {
    rule: 'a mount point with a space',
    mounts: v1('/', '/sys/fs/cgroup/my\\040cpu'),
    own: '4:cpu,cpuacct:/',
    files: v1Quota('my cpu', 200_000),
    cores: 2,
  },
];
for (const { rule, mounts, own, files, cores } of systems) {
  test(`the CPU quota of ${rule}`, () => {
    const proc = mounts === undefined ? {} : { 'proc/self/mountinfo': mounts, 'proc/self/cgroup': `${own}\n` };
    assert.is(cpuQuota(folderWith({ ...proc, ...files })), cores);
  });
}

test('the workers are one less than the cores, of which a part counts as one, and from 1 to 8', () => {
  assert.equal(
    [0.5, 1, 2, 2.5, 4, 9, 64].map((cores) => defaultWorkers(cores)),
    [1, 1, 1, 2, 3, 8, 8],
  );
});

test.run();
