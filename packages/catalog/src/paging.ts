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

export const directionOf = ({ descending }: ListQuery<string>): "asc" | "desc" => (descending ? "desc" : "asc");

/** Prisma's arguments for one page. Ties go by id, so that no record shows on two pages. */
export const pageOf = <Order>(
  { offset, limit }: ListQuery<string>,
  order: Order,
): { orderBy: [Order, { id: "asc" }]; skip: number; take: number } => ({
  orderBy: [order, { id: "asc" }],
  skip: offset,
  take: limit,
});
