export function number(value: number): string {
  return value.toLocaleString('en');
}

export function counted(value: number, noun: string): string {
  return `${number(value)} ${noun}${value === 1 ? '' : 's'}`;
}

export function fileSize(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  if (power === 0) return counted(bytes, 'byte');
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${'kMGT'[power - 1]}B`;
}

/** `countColumn` as "Count column". */
export function labelOf(key: string): string {
  const words = key.replace(/[A-Z](?=[a-z])/g, (letter) => ` ${letter.toLowerCase()}`).replace(/[A-Z]$/, ' $&');
  return words[0].toUpperCase() + words.slice(1);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
