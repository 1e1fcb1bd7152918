import { Schema } from 'apache-arrow';

/** Gives each unnamed column its position as a name, and numbers the repeats of a name. */
export function uniqueNames(names: string[]): string[] {
  const taken = new Set(names);
  const lastNumbers = new Map<string, number>();
  return names.map((name, index) => {
    const stem = name || `column${index + 1}`;
    let number = lastNumbers.get(stem) ?? (name === '' && taken.has(stem) ? 1 : 0);
    let unique = stem;
    while (number++ > 0) {
      unique = `${stem}_${number}`;
      if (!taken.has(unique)) break;
    }
    lastNumbers.set(stem, number);
    taken.add(unique);
    return unique;
  });
}

/** Arrow and Parquet allow two columns of one name, which the Arrow library would merge. */
export function withUniqueNames({ fields, metadata }: Schema): Schema {
  const names = uniqueNames(fields.map(({ name }) => name ?? ''));
  return new Schema(
    fields.map((field, index) => field.clone({ name: names[index] })),
    metadata,
  );
}
