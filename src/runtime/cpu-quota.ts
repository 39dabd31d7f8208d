// How many cores a process may keep busy. Node 20 counts those of the machine, whatever its container is given.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, posix } from 'node:path';

/** The main thread cannot feed many more. */
const MAX_DEFAULT_WORKERS = 8;

type Read = (path: string) => string;

/** Where the folder `root` of a hierarchy of control groups is seen. */
interface Mount {
  readonly version: 1 | 2;
  readonly root: string;
  readonly point: string;
}

/** A system without control groups, or that hides them, has set no quota that can be known. */
const readerUnder =
  (top: string): Read =>
  (path) => {
    try {
      return readFileSync(join(top, path), 'utf8');
    } catch {
      return '';
    }
  };

const unescaped = (path: string): string =>
  path.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));

function cpuMounts(read: Read): Mount[] {
  return read('/proc/self/mountinfo')
    .split('\n')
    .flatMap((line): Mount[] => {
      const [place, kind = ''] = line.split(' - ');
      const [type, , options = ''] = kind.split(' ');
      const [root, point] = place.split(' ').slice(3, 5).map(unescaped);
      if (type === 'cgroup2') return [{ version: 2, root, point }];
      return type === 'cgroup' && options.split(',').includes('cpu') ? [{ version: 1, root, point }] : [];
    });
}

/** The process's own group and all above it, as far as they are mounted. The quota of each holds. */
function groupsUnder({ version, root, point }: Mount, read: Read): string[] {
  const ownLine = version === 2 ? /^0::(.*)$/m : /^\d+:(?:[^:]*,)?cpu(?:,[^:]*)?:(.*)$/m;
  const own = ownLine.exec(read('/proc/self/cgroup'))?.[1] ?? root;
  const steps = posix.relative(root, own).split('/');
  if (steps.includes('..')) return [point];
  return [point, ...steps.map((_, depth) => posix.join(point, ...steps.slice(0, depth + 1)))];
}

function quotaOf(group: string, { version }: Mount, read: Read): number {
  const [quota, period] =
    version === 2
      ? read(`${group}/cpu.max`).split(' ')
      : [read(`${group}/cpu.cfs_quota_us`), read(`${group}/cpu.cfs_period_us`)];
  // No quota is written as `max` or as -1.
  const cores = Number(quota) / Number(period);
  return cores > 0 ? cores : Infinity;
}

/** In cores, which may be a fraction. Infinity where there is none. */
export function cpuQuota(top = '/'): number {
  const read = readerUnder(top);
  const quotas = cpuMounts(read).flatMap((mount) =>
    groupsUnder(mount, read).map((group) => quotaOf(group, mount, read)),
  );
  return Math.min(...quotas);
}

/** The main thread and the clients' threads need a core too. */
export function defaultWorkers(cores = Math.min(availableParallelism(), cpuQuota())): number {
  return Math.max(1, Math.min(Math.ceil(cores) - 1, MAX_DEFAULT_WORKERS));
}
