import { type OptionTable, type OptionValues, anyText, flag } from '../../options/option.js';

export const SEARCH_PATH_VARIABLE = 'MILLRACE_PROTO_PATH';

/** Those that do not depend on where the schema comes from. */
export const codecOptions = {
  'ignore-parse-errors': {
    doc: 'Whether a message that cannot be read is dropped. Otherwise it is a bad record.',
    takes: flag,
    default: 'false',
  },
  'read-default-values': {
    doc: 'Whether a field that is absent gives its default. Otherwise it is NULL.',
    takes: flag,
    default: 'false',
  },
  'write-null-string-literal': {
    doc: 'What is written for a NULL string in an ARRAY or a MAP. Without it, the empty string.',
    takes: anyText,
  },
} satisfies OptionTable;

export type CodecSettings = OptionValues<typeof codecOptions>;

export const protobufOptions = {
  'message-class-name': {
    doc: "The message's class in Java, such as `com.acme.Orders$Order`, or its full name in Protobuf.",
    takes: anyText,
    required: true,
  },
  'schema-path': {
    doc:
      `Where the message is defined: \`.proto\` files, descriptor sets and folders of them, separated by \`;\`. ` +
      `Without it, \`${SEARCH_PATH_VARIABLE}\` is searched.`,
    takes: anyText,
  },
  ...codecOptions,
} satisfies OptionTable;
