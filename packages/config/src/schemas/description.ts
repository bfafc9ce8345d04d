import * as z from 'zod';
import { field } from '../field.js';

/** The fields that every section has, which say what it is and change nothing. */
export function descriptionFields<const T extends string>(type: T) {
  return {
    name: field.description(field.text.nullish()),
    type: field.description(field.must(`"${type}"`, z.literal(type)).default(type as never)),
    description: field.description(field.text.nullable().default(null)),
    version: field.description(field.text.default('1.0.0')),
    tags: field.description(field.names.default([])),
    metadata: field.description(field.mapping.default({})),
  };
}
