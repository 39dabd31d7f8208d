// A folder that stands in for a schema registry.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { SchemaAnswer, SchemaRequest, SchemaType } from '../../formats/registry/schema.js';
import { readScript } from '../read-script.js';

export const SCHEMAS_FOLDER = 'schemas';

const EXTENSIONS: Record<SchemaType, string> = { AVRO: '.avsc', PROTOBUF: '.proto', JSON: '.json' };

/** The files that are not named after an id, by their paths in the folder, which is what an import calls them. */
function referencesIn(folder: string, extension: string) {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => extname(name) === extension && !/^\d+\.\w+$/.test(name))
    .filter((name) => statSync(join(folder, name)).isFile());
  return names.sort().map((name) => ({ name, text: readScript(join(folder, name)).text, imports: [] }));
}

export function schemaFrom(folder: string, request: SchemaRequest): SchemaAnswer {
  for (const [type, extension] of Object.entries(EXTENSIONS) as [SchemaType, string][]) {
    const path = join(folder, `${request.id}${extension}`);
    if (!existsSync(path)) continue;
    return { ...request, schema: { type, text: readScript(path).text, references: referencesIn(folder, extension) } };
  }
  const stem = join(folder, String(request.id));
  return { ...request, problem: `there is no schema ${request.id}: write it to '${stem}.avsc', .proto or .json` };
}
