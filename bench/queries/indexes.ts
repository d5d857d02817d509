import type { Random } from '../data/random.js';
import type { Campus } from './lubm.js';

export interface IndexDefinition {
  name: string;
  parameter: string;
  columns: string;
  body: string;
}

export function defineText({ name, parameter, columns, body }: IndexDefinition): string {
  return `DEFINE ${name}(${parameter}) AS SELECT ${columns} { ${body} }`;
}

/** The index of SPARQLP's paper, whose keys have thousands of rows each. */
export const STUDENTS = {
  name: 'getStudentsOfUniversity',
  parameter: '?P',
  columns: '?X ?Y',
  body: '?X a ub:Student . ?Y a ub:Department . ?X ub:memberOf ?Y . ?Y ub:subOrganizationOf ?P',
  drawKey: (campus: Campus, random: Random): string => campus.university(random),
};

/** Many keys of one to three rows. */
export const TIMETABLE = {
  name: 'timetable',
  parameter: '?student',
  columns: '?course ?name ?teacher',
  body: '?student a ub:GraduateStudent ; ub:takesCourse ?course . ?course ub:name ?name . ?teacher ub:teacherOf ?course',
  drawKey: (campus: Campus, random: Random): string => campus.member(random, 'GraduateStudent'),
};

const TRIANGLE = '?student ub:advisor ?teacher ; ub:takesCourse ?course . ?teacher ub:teacherOf ?course';

/** The second of each pair shares its joins with the first. */
export const SHARING: [IndexDefinition, IndexDefinition][] = [
  [STUDENTS, { ...STUDENTS, name: 'studentsOfDepartment', parameter: '?Y', columns: '?X' }],
  [
    { name: 'adviseesInCourses', parameter: '?teacher', columns: '?student ?course', body: TRIANGLE },
    { name: 'coursesWithAdvisor', parameter: '?course', columns: '(COUNT(*) AS ?count)', body: TRIANGLE },
  ],
];

/** Every predicate of the definitions above. */
export const PREDICATES = [
  'a',
  'ub:memberOf',
  'ub:subOrganizationOf',
  'ub:takesCourse',
  'ub:name',
  'ub:teacherOf',
  'ub:advisor',
];

const byStudent = (name: string, columns: string, rest: string): IndexDefinition => ({
  name,
  parameter: '?student',
  columns,
  body: `?student a ub:GraduateStudent ; ub:takesCourse ?course . ${rest}`,
});

/** With the timetable, ten indexes that each enrolment of a graduate student affects. */
export const MORE_ENROLMENT_INDEXES: IndexDefinition[] = [
  byStudent('courses', '?course', ''),
  byStudent('courseCount', '(COUNT(*) AS ?count)', ''),
  byStudent('firstCourse', '(MIN(?name) AS ?first)', '?course ub:name ?name'),
  byStudent('teachers', 'DISTINCT ?teacher', '?teacher ub:teacherOf ?course'),
  byStudent('teacherMail', '?mail', '?teacher ub:teacherOf ?course ; ub:emailAddress ?mail'),
  byStudent('assistants', '?course ?assistant', 'OPTIONAL { ?assistant ub:teachingAssistantOf ?course }'),
  byStudent(
    'otherCourses',
    '?course',
    'FILTER NOT EXISTS { ?student ub:advisor ?teacher . ?teacher ub:teacherOf ?course }',
  ),
  { ...byStudent('roster', '?student', ''), parameter: '?course' },
  { ...byStudent('enrolments', '(COUNT(*) AS ?count)', '?teacher ub:teacherOf ?course'), parameter: '?teacher' },
];
