import { byId } from '../dom.js';

/** Calls back with files that are picked, or dropped anywhere on the page. */
export function onFiles(take: (files: File[]) => void): void {
  const picker = byId<HTMLInputElement>('files');
  picker.addEventListener('change', () => {
    const files = [...(picker.files ?? [])];
    // Otherwise the same file, corrected, could not be picked again.
    picker.value = '';
    if (files.length > 0) take(files);
  });
  for (const type of ['dragover', 'dragleave', 'drop'] as const) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      document.body.classList.toggle('dragging', type === 'dragover');
      if (type === 'drop' && event.dataTransfer.files.length > 0) take([...event.dataTransfer.files]);
    });
  }
}
