import { departmentIri, UB, universityIri } from '../data/lubm.js';
import type { Random } from '../data/random.js';
import { type Query, templates } from './query.js';

export const UB_PREFIX = `PREFIX ub: <${UB}>`;

/** The profile guarantees this many departments in a university, and this many of each in a department. */
export const DEPARTMENTS = 15;
export const MEMBERS = { GraduateCourse: 30, AssistantProfessor: 8, AssociateProfessor: 10, GraduateStudent: 90 };

/** Draws entities that any LUBM of this size has. */
export class Campus {
  constructor(private readonly universities: number) {}

  university(random: Random): string {
    return `<${universityIri(random.below(this.universities))}>`;
  }

  department(random: Random): string {
    return `<${this.#department(random)}>`;
  }

  member(random: Random, type: keyof typeof MEMBERS): string {
    return `<${this.#department(random)}/${type}${random.below(MEMBERS[type])}>`;
  }

  #department(random: Random): string {
    return departmentIri(random.below(this.universities), random.below(DEPARTMENTS));
  }
}

/** LUBM's 14 questions, which need the inferred closure, asked of any university instead of the first. */
export function lubmQueries(universities: number): Query[] {
  const any = new Campus(universities);
  return templates(UB_PREFIX, {
    q1: (r) => `SELECT ?s { ?s a ub:GraduateStudent ; ub:takesCourse ${any.member(r, 'GraduateCourse')} }`,
    q2: () => `SELECT ?s ?u ?d { ?s a ub:GraduateStudent . ?u a ub:University . ?d a ub:Department .
      ?s ub:memberOf ?d . ?d ub:subOrganizationOf ?u . ?s ub:undergraduateDegreeFrom ?u }`,
    q3: (r) => `SELECT ?p { ?p a ub:Publication ; ub:publicationAuthor ${any.member(r, 'AssistantProfessor')} }`,
    q4: (r) => `SELECT ?p ?name ?email ?phone { ?p a ub:Professor ; ub:worksFor ${any.department(r)} ;
      ub:name ?name ; ub:emailAddress ?email ; ub:telephone ?phone }`,
    q5: (r) => `SELECT ?p { ?p a ub:Person ; ub:memberOf ${any.department(r)} }`,
    q6: () => 'SELECT ?s { ?s a ub:Student }',
    q7: (r) => `SELECT ?s ?c { ?s a ub:Student . ?c a ub:Course . ?s ub:takesCourse ?c .
      ${any.member(r, 'AssociateProfessor')} ub:teacherOf ?c }`,
    q8: (r) => `SELECT ?s ?d ?email { ?s a ub:Student . ?d a ub:Department . ?s ub:memberOf ?d .
      ?d ub:subOrganizationOf ${any.university(r)} . ?s ub:emailAddress ?email }`,
    q9: () => `SELECT ?s ?f ?c { ?s a ub:Student . ?f a ub:Faculty . ?c a ub:Course .
      ?s ub:advisor ?f . ?f ub:teacherOf ?c . ?s ub:takesCourse ?c }`,
    q10: (r) => `SELECT ?s { ?s a ub:Student ; ub:takesCourse ${any.member(r, 'GraduateCourse')} }`,
    q11: (r) => `SELECT ?g { ?g a ub:ResearchGroup ; ub:subOrganizationOf ${any.university(r)} }`,
    q12: (r) => `SELECT ?p ?d { ?p a ub:Chair . ?d a ub:Department . ?p ub:worksFor ?d .
      ?d ub:subOrganizationOf ${any.university(r)} }`,
    q13: (r) => `SELECT ?p { ?p a ub:Person . ${any.university(r)} ub:hasAlumnus ?p }`,
    q14: () => 'SELECT ?s { ?s a ub:UndergraduateStudent }',
  });
}

/** Joins on plain LUBM whose work does not depend on its size. */
export function selectiveJoins(universities: number): Query[] {
  const any = new Campus(universities);
  return templates(UB_PREFIX, {
    'selective-pair': (r) => `SELECT ?s ?name { ?s ub:takesCourse ${any.member(r, 'GraduateCourse')} ; ub:name ?name }`,
    'selective-star': (r) => `SELECT ?p ?name ?email ?area { ?p a ub:FullProfessor ; ub:worksFor ${any.department(r)} ;
      ub:name ?name ; ub:emailAddress ?email ; ub:researchInterest ?area }`,
    'selective-chain': (r) => `SELECT ?c ?s ?advisor { ${any.member(r, 'AssociateProfessor')} ub:teacherOf ?c .
      ?s ub:takesCourse ?c . ?s ub:advisor ?p . ?p ub:name ?advisor }`,
    snowflake: (r) => `SELECT ?s ?d ?email { ?s a ub:UndergraduateStudent ; ub:memberOf ?d ; ub:emailAddress ?email .
      ?d a ub:Department ; ub:subOrganizationOf ${any.university(r)} }`,
  });
}

export const LARGE_JOINS = templates(UB_PREFIX, {
  'triangle-degree': () => `SELECT ?s ?d ?u { ?s a ub:GraduateStudent ; ub:memberOf ?d ; ub:undergraduateDegreeFrom ?u .
    ?d ub:subOrganizationOf ?u }`,
  'triangle-advisor': () => `SELECT ?s ?p ?c { ?s a ub:UndergraduateStudent ; ub:advisor ?p ; ub:takesCourse ?c .
    ?p a ub:FullProfessor ; ub:teacherOf ?c }`,
  'large-chain': () => 'SELECT (COUNT(*) AS ?n) { ?s ub:takesCourse ?c . ?p ub:teacherOf ?c . ?p ub:worksFor ?d }',
  'large-star': () => `SELECT ?s ?c ?p ?u { ?s ub:teachingAssistantOf ?c ; ub:advisor ?p ;
    ub:undergraduateDegreeFrom ?u }`,
});
