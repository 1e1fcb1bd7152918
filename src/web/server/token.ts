import { byId } from '../dom.js';
import { remember, session } from '../session.js';

let asking: Promise<void> | undefined;

export function authorization(): Record<string, string> {
  return session.token ? { Authorization: `Bearer ${session.token}` } : {};
}

/** Resolves when the user has entered a token. Requests that are refused together share one question. */
export function askForToken(): Promise<void> {
  asking ??= new Promise((resolve) => {
    const form = byId('token-form');
    const input = byId<HTMLInputElement>('token');
    byId('token-error').textContent = session.token
      ? 'The server does not know that token. Check it and try again.'
      : '';
    form.hidden = false;
    input.focus();
    form.onsubmit = (event) => {
      event.preventDefault();
      remember({ token: input.value.trim() });
      input.value = '';
      form.hidden = true;
      asking = undefined;
      resolve();
    };
  });
  return asking;
}
