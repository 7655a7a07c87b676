/** The parts of an annotation of which each person keeps a view of their own, such as what they have hidden. */
export const VIEW_PARTS = ["skeleton", "boxes", "volume"] as const;

/** One user's settings for one part, and the key under which they are saved. */
export interface SavedView {
  readonly key: string;
  readonly value: unknown;
}

export type SavedViews = Readonly<Record<(typeof VIEW_PARTS)[number], SavedView>>;

export async function loadViews(annotationId: string, load: (key: string) => Promise<unknown>): Promise<SavedViews> {
  const entries = VIEW_PARTS.map(async (part) => {
    const key = `annotation/${annotationId}/${part}`;
    return [part, { key, value: await load(key) }];
  });
  return Object.fromEntries(await Promise.all(entries));
}

/** For an annotation that exists only in the page: it starts afresh each time. */
export const unsavedViews = Object.fromEntries(
  VIEW_PARTS.map((part) => [part, { key: `unsaved/${part}` }]),
) as SavedViews;
