import { posix } from 'node:path';
import type { XmlPackage } from './package.js';

export const WORKBOOK_PART = 'xl/workbook.xml';

export interface Workbook {
  sheets: { name: string; part: string; isHidden: boolean }[];
  /** The texts that cells refer to by number. */
  strings: string[];
  /** By style number, whether a number is shown as a date or a time. */
  dateStyles: boolean[];
  /** The time, in milliseconds from 1970, of day 0. */
  epoch: number;
}

export async function readWorkbook(xml: XmlPackage): Promise<Workbook> {
  const targets = new Map<string, { part: string; kind: string }>();
  await xml.read('xl/_rels/workbook.xml.rels', {
    open(_, { Id, Target, Type = '' }) {
      if (Id && Target) targets.set(Id, { part: posix.resolve('/xl', Target).slice(1), kind: posix.basename(Type) });
    },
  });
  const workbook: Workbook = { sheets: [], strings: [], dateStyles: [], epoch: Date.UTC(1899, 11, 30) };
  await xml.read(WORKBOOK_PART, {
    open(name, attributes) {
      if (name === 'workbookPr' && /^(1|true)$/.test(attributes.date1904)) workbook.epoch = Date.UTC(1904, 0, 1);
      const target = targets.get(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1] ?? '');
      if (name !== 'sheet' || target?.kind !== 'worksheet') return;
      workbook.sheets.push({
        name: attributes.name ?? '',
        part: target.part,
        isHidden: /idden$/.test(attributes.state),
      });
    },
  });
  for (const { part, kind } of targets.values()) {
    if (kind === 'sharedStrings' && xml.has(part)) workbook.strings = await readStrings(xml, part);
    if (kind === 'styles' && xml.has(part)) workbook.dateStyles = await readDateStyles(xml, part);
  }
  return workbook;
}

/** Gathers the text of `<t>` and `<v>` elements, without phonetic guides. */
export class CellText {
  #text = '';
  #isInside = false;
  #isPhonetic = false;

  open(name: string): void {
    this.#isPhonetic ||= name === 'rPh';
    this.#isInside = (name === 't' || name === 'v') && !this.#isPhonetic;
  }

  readonly text = (text: string): void => {
    if (this.#isInside) this.#text += text;
  };

  close(name: string): void {
    this.#isPhonetic &&= name !== 'rPh';
    this.#isInside = false;
  }

  take(): string {
    const text = this.#text.replace(/_x([\dA-F]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
    this.#text = '';
    return text;
  }
}

async function readStrings(xml: XmlPackage, part: string): Promise<string[]> {
  const strings: string[] = [];
  const cell = new CellText();
  await xml.read(part, {
    open: (name) => cell.open(name),
    text: cell.text,
    close(name) {
      cell.close(name);
      if (name === 'si') strings.push(cell.take());
    },
  });
  return strings;
}

async function readDateStyles(xml: XmlPackage, part: string): Promise<boolean[]> {
  const codes = new Map<number, string>();
  const styles: boolean[] = [];
  let inCellStyles = false;
  await xml.read(part, {
    open(name, { numFmtId, formatCode = '' }) {
      const id = Number(numFmtId);
      inCellStyles ||= name === 'cellXfs';
      if (name === 'numFmt') codes.set(id, formatCode.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, ''));
      const isBuiltIn = (id >= 14 && id <= 22) || (id >= 45 && id <= 47);
      if (name === 'xf' && inCellStyles) styles.push(isBuiltIn || /[dmyhs]/i.test(codes.get(id) ?? ''));
    },
    close(name) {
      inCellStyles &&= name !== 'cellXfs';
    },
  });
  return styles;
}
