import type { z } from "zod";

export type Schema = z.core.JSONSchema.JSONSchema;

/** JSON Schema also allows `true`, `false` or a list in a schema's place. */
export const isSchema = (value: unknown): value is Schema =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const variantsOf = (schema: Schema): Schema[] => schema.oneOf ?? schema.anyOf ?? [];

export const fieldsOf = (schema: Schema): [string, Schema][] =>
  Object.entries(schema.properties ?? {}).flatMap(([key, field]) => (isSchema(field) ? [[key, field]] : []));
