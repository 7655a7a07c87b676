export interface ListQuery<SortKey extends string> {
  readonly search: string;
  readonly sortBy: SortKey;
  readonly descending: boolean;
  readonly offset: number;
  readonly limit: number;
}

export interface Page<Item> {
  readonly items: Item[];
  /** How many match, on all pages together. */
  readonly total: number;
}
