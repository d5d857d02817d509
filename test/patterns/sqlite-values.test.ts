import { describe } from 'vitest';
import { SqliteValues } from '../../dist/src/patterns/values/sqlite-values.js';
import { testKeyValueStore } from './key-value-suite.js';
import { IndexedStore } from './support.js';

describe('values in SQLite', () => testKeyValueStore(() => new SqliteValues(new IndexedStore().store.database)));
