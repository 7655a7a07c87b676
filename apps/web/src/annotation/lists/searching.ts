export const byName = new Intl.Collator(undefined, { numeric: true });

export const matches = (text: string, search: string): boolean =>
  text.toLowerCase().includes(search.trim().toLowerCase());
