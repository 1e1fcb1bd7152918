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
  const words = key.replace(/[A-Z](?=[a-z])/g, (letter) => ` ${letter.toLowerCase()}`).replace(/[A-Z\d]$/, ' $&');
  return words[0].toUpperCase() + words.slice(1);
}

/** The server names options by the command's flags. This names them as the form does, and leaves quoted text alone. */
export function inFormsWords(message: string): string {
  return message.replace(/"[^"]*"|(?<= )(?:-d|--[a-z][a-z\d-]*)(?=[ ,;]|\.?$|\. )/g, (flag) => {
    if (flag.startsWith('"')) return flag;
    const key = flag === '-d' ? 'distance' : flag.slice(2).replace(/-(.)/g, (_, letter) => letter.toUpperCase());
    if (!document.querySelector(`#choices [name="${key}"]`)) return flag;
    return `“${key === 'column' ? 'Sequence column' : labelOf(key)}”`;
  });
}

export function messageOf(error: unknown): string {
  return inFormsWords(error instanceof Error ? error.message : String(error));
}
