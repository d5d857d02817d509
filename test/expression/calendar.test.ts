import { expect, it } from 'vitest';
import { calendarDate, DAY, daysFromEpoch } from '../../dist/src/expression/moment.js';

it('counts days as Date does, through whole cycles of leap years either side of year 0', () => {
  const wrong = [];
  for (let days = -900_000; days < 200_000; days += days < -200_000 ? 7 : 1) {
    const date = new Date(days * DAY * 1000);
    const { year, month, day } = calendarDate({ clock: days * DAY + 5, fraction: '', zone: undefined });
    const isRight = year === date.getUTCFullYear() && month === date.getUTCMonth() + 1 && day === date.getUTCDate();
    if (!isRight || daysFromEpoch(year, month, day) !== days) wrong.push(days);
  }
  expect(wrong).toEqual([]);
});
