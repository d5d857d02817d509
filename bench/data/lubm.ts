/** Universities after the data profile of the Lehigh University Benchmark (Guo, Pan and Heflin, 2005). */
import { RDF } from '../../src/rdf/vocabulary.js';
import { Random } from './random.js';

export const UB = 'http://swat.cse.lehigh.edu/onto/univ-bench.owl#';

type Range = readonly [low: number, high: number];

const RANKS: { name: string; members: Range; publications: Range }[] = [
  { name: 'FullProfessor', members: [7, 10], publications: [15, 20] },
  { name: 'AssociateProfessor', members: [10, 14], publications: [10, 18] },
  { name: 'AssistantProfessor', members: [8, 11], publications: [5, 10] },
  { name: 'Lecturer', members: [5, 7], publications: [0, 5] },
];
/** Degrees come from this many universities, however many are generated. */
const ALMA_MATERS = 1000;
const RESEARCH_AREAS = 30;

/** The text between a subject and the local name that follows it. */
const TYPE = flat('> <', RDF, 'type> <', UB);
const PROPERTY = flat('> <', UB);

/** Joining makes one piece; a template makes a tree of pieces, which is walked again for every line that holds it. */
function flat(...parts: (string | number)[]): string {
  return parts.join('');
}

export function universityIri(university: number): string {
  return `http://www.University${university}.edu`;
}

export function departmentIri(university: number, department: number): string {
  return flat('http://www.Department', department, '.University', university, '.edu');
}

/** N-Triples, a department at a time, with no triple twice. A university is the same at every size. */
export function* generateLubm(universities: number, seed: number): Generator<string> {
  const typed = new Set<string>();
  for (let university = 0; university < universities; university++) {
    const random = new Random(seed, university);
    const departments = random.between(15, 25);
    for (let index = 0; index < departments; index++) yield new Department(university, index, random, typed).write();
  }
}

class Department {
  #text = '';
  readonly #iri: string;
  readonly #professors: string[] = [];
  readonly #publications: string[] = [];
  readonly #courses = { Course: 0, GraduateCourse: 0 };

  constructor(
    private readonly university: number,
    private readonly index: number,
    private readonly random: Random,
    private readonly typedUniversities: Set<string>,
  ) {
    this.#iri = departmentIri(university, index);
  }

  write(): string {
    const university = this.#university(this.university);
    if (this.index === 0) this.#literal(university, 'name', `University${this.university}`);
    this.#type(this.#iri, 'Department');
    this.#literal(this.#iri, 'name', `Department${this.index}`);
    this.#link(this.#iri, 'subOrganizationOf', university);
    const faculty = this.#faculty();
    this.#undergraduates(this.random.between(8 * faculty, 14 * faculty));
    this.#graduates(this.random.between(3 * faculty, 4 * faculty));
    for (let group = this.random.between(10, 20) - 1; group >= 0; group--) {
      this.#type(`${this.#iri}/ResearchGroup${group}`, 'ResearchGroup');
      this.#link(`${this.#iri}/ResearchGroup${group}`, 'subOrganizationOf', this.#iri);
    }
    return this.#text;
  }

  #faculty(): number {
    let total = 0;
    for (const rank of RANKS) {
      const members = this.random.between(...rank.members);
      for (let index = 0; index < members; index++) {
        const member = this.#person(rank.name, index, 'worksFor');
        this.#teachAndPublish(member, this.random.between(...rank.publications));
        for (const degree of ['undergraduate', 'masters', 'doctoral']) this.#degree(member, degree);
        if (rank.name === 'Lecturer') continue;
        this.#literal(member, 'researchInterest', `Research${this.random.below(RESEARCH_AREAS)}`);
        this.#professors.push(member);
      }
      if (rank === RANKS[0]) this.#link(this.random.pick(this.#professors), 'headOf', this.#iri);
      total += members;
    }
    return total;
  }

  #teachAndPublish(member: string, publications: number): void {
    for (const level of ['Course', 'GraduateCourse'] as const) {
      for (let left = this.random.between(1, 2); left > 0; left--) {
        this.#link(member, 'teacherOf', this.#named(this.#iri, level, this.#courses[level]++));
      }
    }
    for (let index = 0; index < publications; index++) {
      const publication = this.#named(member, 'Publication', index);
      this.#link(publication, 'publicationAuthor', member);
      this.#publications.push(publication);
    }
  }

  #undergraduates(count: number): void {
    for (let index = 0; index < count; index++) {
      const student = this.#person('UndergraduateStudent', index, 'memberOf');
      this.#enrol(student, 'Course', this.random.between(2, 4));
      if (this.random.chance(1 / 5)) this.#link(student, 'advisor', this.random.pick(this.#professors));
    }
  }

  #graduates(count: number): void {
    const { random } = this;
    const students: string[] = [];
    for (let index = 0; index < count; index++) {
      const student = this.#person('GraduateStudent', index, 'memberOf');
      this.#enrol(student, 'GraduateCourse', random.between(1, 3));
      this.#degree(student, 'undergraduate');
      this.#link(student, 'advisor', random.pick(this.#professors));
      for (const publication of random.distinct(random.between(0, 5), this.#publications.length)) {
        this.#link(this.#publications[publication], 'publicationAuthor', student);
      }
      students.push(student);
    }
    const assisted = random.distinct(random.between(Math.ceil(count / 5), count >> 2), this.#courses.Course);
    const researching = random.between(Math.ceil(count / 4), Math.floor(count / 3));
    random.distinct(assisted.length + researching, count).forEach((student, place) => {
      const teaches = place < assisted.length;
      this.#type(students[student], teaches ? 'TeachingAssistant' : 'ResearchAssistant');
      if (teaches) this.#link(students[student], 'teachingAssistantOf', `${this.#iri}/Course${assisted[place]}`);
    });
  }

  #enrol(student: string, level: 'Course' | 'GraduateCourse', count: number): void {
    for (const course of this.random.distinct(count, this.#courses[level])) {
      this.#link(student, 'takesCourse', `${this.#iri}/${level}${course}`);
    }
  }

  #person(type: string, index: number, affiliation: string): string {
    const person = this.#named(this.#iri, type, index);
    this.#link(person, affiliation, this.#iri);
    this.#literal(person, 'emailAddress', `${type}${index}@Department${this.index}.University${this.university}.edu`);
    this.#literal(person, 'telephone', 'xxx-xxx-xxxx');
    return person;
  }

  #degree(person: string, level: string): void {
    this.#link(person, `${level}DegreeFrom`, this.#university(this.random.below(ALMA_MATERS)));
  }

  #university(index: number): string {
    const iri = universityIri(index);
    if (!this.typedUniversities.has(iri)) this.#type(iri, 'University');
    this.typedUniversities.add(iri);
    return iri;
  }

  #named(parent: string, type: string, index: number): string {
    const iri = flat(parent, '/', type, index);
    this.#type(iri, type);
    this.#literal(iri, 'name', `${type}${index}`);
    return iri;
  }

  #type(subject: string, type: string): void {
    this.#text += `<${subject}${TYPE}${type}> .\n`;
  }

  #link(subject: string, property: string, object: string): void {
    this.#text += `<${subject}${PROPERTY}${property}> <${object}> .\n`;
  }

  #literal(subject: string, property: string, value: string): void {
    this.#text += `<${subject}${PROPERTY}${property}> "${value}" .\n`;
  }
}
