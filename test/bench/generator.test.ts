import { Parser, Store } from 'n3';
import { describe, expect, it } from 'vitest';
import { departmentIri, generateLubm, UB, universityIri } from '../../bench/data/lubm.js';
import { generateShop, SHOP } from '../../bench/data/shop.js';
import { DEPARTMENTS, MEMBERS } from '../../bench/queries/lubm.js';
import { RDF } from '../../src/rdf/vocabulary.js';

const text = (chunks) => [...chunks].join('');

function expectWithin(values, low, high) {
  expect(values.length).toBeGreaterThan(0);
  expect(Math.min(...values)).toBeGreaterThanOrEqual(low);
  expect(Math.max(...values)).toBeLessThanOrEqual(high);
}

describe('the LUBM generator', () => {
  const university = text(generateLubm(1, 7));
  const quads = new Parser({ format: 'N-Triples' }).parse(university);
  const store = new Store(quads);
  const instances = (type) => store.getSubjects(`${RDF}type`, UB + type, null).map(({ value }) => value);
  const departments = instances('Department');
  const perDepartment = (...types) => {
    const all = types.flatMap(instances);
    return departments.map((department) => all.filter((iri) => iri.startsWith(`${department}/`)).length);
  };
  const ratios = (counts, bases) => counts.map((count, index) => count / bases[index]);
  const values = (type, property) => instances(type).map((iri) => store.countQuads(iri, UB + property, null, null));
  const publications = (type) =>
    instances(type).map((iri) => store.countQuads(null, `${UB}publicationAuthor`, iri, null));

  it('depends on the seed alone, and only adds to a smaller size', () => {
    expect(text(generateLubm(2, 7)).startsWith(university)).toBe(true);
    expect(text(generateLubm(1, 8)) === university).toBe(false);
  });

  it('writes no triple twice', () => {
    expect(store.size).toBe(quads.length);
  });

  it('staffs departments as the profile says', () => {
    expectWithin([store.countQuads(null, `${UB}subOrganizationOf`, universityIri(0), null)], 15, 25);
    expectWithin(perDepartment('FullProfessor'), 7, 10);
    expectWithin(perDepartment('AssociateProfessor'), 10, 14);
    expectWithin(perDepartment('AssistantProfessor'), 8, 11);
    expectWithin(perDepartment('Lecturer'), 5, 7);
    expectWithin(perDepartment('ResearchGroup'), 10, 20);
    expect(values('FullProfessor', 'headOf').filter(Boolean)).toHaveLength(departments.length);
    const faculty = perDepartment('FullProfessor', 'AssociateProfessor', 'AssistantProfessor', 'Lecturer');
    const graduates = perDepartment('GraduateStudent');
    expectWithin(ratios(perDepartment('UndergraduateStudent'), faculty), 8, 14);
    expectWithin(ratios(graduates, faculty), 3, 4);
    expectWithin(ratios(perDepartment('TeachingAssistant'), graduates), 1 / 5, 1 / 4);
    expectWithin(ratios(perDepartment('ResearchAssistant'), graduates), 1 / 4, 1 / 3);
  });

  it('gives people courses, advisors and publications as the profile says', () => {
    expectWithin(values('Lecturer', 'teacherOf'), 2, 4);
    expectWithin(values('UndergraduateStudent', 'takesCourse'), 2, 4);
    expectWithin(values('GraduateStudent', 'takesCourse'), 1, 3);
    expectWithin(values('GraduateStudent', 'advisor'), 1, 1);
    const advised = values('UndergraduateStudent', 'advisor');
    expectWithin([advised.filter(Boolean).length / advised.length], 0.18, 0.22);
    expectWithin(publications('FullProfessor'), 15, 20);
    expectWithin(publications('AssociateProfessor'), 10, 18);
    expectWithin(publications('AssistantProfessor'), 5, 10);
    expectWithin(publications('GraduateStudent'), 0, 5);
  });

  it('has every entity that a query may draw', () => {
    for (const [type, count] of Object.entries(MEMBERS)) {
      expectWithin(perDepartment(type), count, Number.POSITIVE_INFINITY);
      expect(instances(type)).toContain(`${departmentIri(0, DEPARTMENTS - 1)}/${type}${count - 1}`);
    }
  });
});

describe('the shop generator', () => {
  const shop = text(generateShop(50_000, 1));

  it('depends on the seed alone', () => {
    expect(text(generateShop(50_000, 1)) === shop).toBe(true);
    expect(text(generateShop(50_000, 2)) === shop).toBe(false);
  });

  it('writes about as many triples as asked, with skewed reviews', () => {
    const store = new Store(new Parser({ format: 'N-Triples' }).parse(shop));
    expectWithin([store.size], 47_000, 55_000);
    const reviews = (product) => store.countQuads(null, `${SHOP}product`, `${SHOP}product/${product}`, null);
    expect(reviews(0)).toBeGreaterThan(50 * Math.max(1, reviews(500)));
  });
});
