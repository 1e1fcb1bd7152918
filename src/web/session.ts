import type { Uploaded } from './server/upload.js';

/** What survives a reload. It belongs to one tab, and goes with it. */
interface Session {
  token?: string;
  uploads: Uploaded[];
  /** The form's values, as a query. */
  choices: string;
  /** The job whose progress or result is shown. */
  shownJob?: string;
  /** Every job that was made from `uploads`. */
  jobs: string[];
}

const KEY = 'hamtile.v1';

function load(): Partial<Session> {
  try {
    return JSON.parse(sessionStorage.getItem(KEY) ?? '{}');
  } catch {
    return {};
  }
}

const current: Session = { uploads: [], choices: '', jobs: [], ...load() };
export const session: Readonly<Session> = current;

export function remember(changes: Partial<Session>): void {
  Object.assign(current, changes);
  try {
    sessionStorage.setItem(KEY, JSON.stringify(current));
  } catch {
    // Where the browser forbids storage, everything but a reload still works.
  }
}
