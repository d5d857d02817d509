/** Quads that the store did not have when they were inserted, and quads that it had when they were deleted. */
export interface UpdateReport {
  inserted: number;
  deleted: number;
}

export const NO_CHANGE: Readonly<UpdateReport> = { inserted: 0, deleted: 0 };
