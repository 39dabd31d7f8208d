import { type OptionTable, anyText, flag, integer, oneOf } from '../../options/option.js';

export const PROPERTIES = 'properties.';

/** The properties that Millrace acts on itself. */
export const ownProperties = {
  'group.id': {
    doc:
      'The group whose offsets `group-offsets` starts from, and to which progress is committed. ' +
      'It never splits partitions between jobs.',
    takes: anyText,
  },
  'auto.offset.reset': {
    doc: 'Under `group-offsets`, where to read when the group has no offset or its offset is gone. `none` fails the job.',
    takes: oneOf('none', 'earliest', 'latest'),
    default: 'none',
  },
  'commit.offsets.on.checkpoint': {
    doc: 'Whether progress is committed to the group.',
    takes: flag,
    default: 'true',
  },
  'auto.commit.interval.ms': {
    doc: 'How often a job without a name commits it, but at most every 10 ms. A named job does so at each checkpoint.',
    takes: integer(0, 2 ** 31 - 1),
    default: '1000',
  },
  'buffer.memory': {
    doc: "The job's budget of bytes in flight. The largest of its sinks' counts; without any it is 16 MiB.",
    takes: integer(1),
  },
} satisfies OptionTable;
