export const STRATEGIES = ['dap', 'rdfcluster', 'hash'] as const;
export type Strategy = (typeof STRATEGIES)[number];

export const MAX_PARTITIONS = 256;

export interface LayoutOptions {
  strategy: Strategy;
  partitions: number;
}

export const DEFAULT_LAYOUT: LayoutOptions = { strategy: 'dap', partitions: 8 };
