import { expect, it } from 'vitest';
import { killRepeatedly } from '../../dist/soak/kills.js';
import { temporaryFolder } from '../support/store.js';

it('loses nothing and half applies nothing when killed during a load, updates, DEFINE and partition', async () => {
  const tallies = await killRepeatedly(temporaryFolder(), 4, 7);
  expect(Object.values(tallies).map(({ kills }) => kills)).toEqual([1, 1, 1, 1]);
  expect(tallies.update.acknowledged).toBeGreaterThan(0);
}, 300_000);
