/** Whole numbers in full, with thousands marked; others to four digits. */
export function formatNumber(value: number): string {
  if (!Number.isFinite(value)) return '';
  if (Math.abs(value) < 1000) return String(Number(value.toPrecision(4)));
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function formatShare(part: number, whole: number): string {
  return `${whole > 0 ? ((100 * part) / whole).toFixed(1) : 0}%`;
}

/** An axis has room for so much of a name. The whole of it is in the mark's tooltip. */
export function shorten(name: string, length = 28): string {
  const characters = [...name];
  return characters.length > length ? `${characters.slice(0, length - 1).join('')}…` : name;
}
