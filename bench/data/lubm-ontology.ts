import { OWL, RDFS } from '../../src/rdf/vocabulary.js';
import { UB } from './lubm.js';

/** In Turtle, the axioms that bear on generated universities, stated so that the OWL-Horst rules suffice. */
export const LUBM_ONTOLOGY = `@prefix : <${UB}> .
@prefix rdfs: <${RDFS}> .
@prefix owl: <${OWL}> .

:FullProfessor rdfs:subClassOf :Professor .
:AssociateProfessor rdfs:subClassOf :Professor .
:AssistantProfessor rdfs:subClassOf :Professor .
:Chair rdfs:subClassOf :Professor .
:Professor rdfs:subClassOf :Faculty .
:Lecturer rdfs:subClassOf :Faculty .
:Faculty rdfs:subClassOf :Employee .
:Employee rdfs:subClassOf :Person .
:UndergraduateStudent rdfs:subClassOf :Student .
:GraduateStudent rdfs:subClassOf :Person .
:TeachingAssistant rdfs:subClassOf :Person .
:ResearchAssistant rdfs:subClassOf :Person .
:Student rdfs:subClassOf :Person .
:GraduateCourse rdfs:subClassOf :Course .
:Course rdfs:subClassOf :Work .
:University rdfs:subClassOf :Organization .
:Department rdfs:subClassOf :Organization .
:ResearchGroup rdfs:subClassOf :Organization .

[ owl:onProperty :takesCourse ; owl:someValuesFrom :Course ] rdfs:subClassOf :Student .
[ owl:onProperty :headOf ; owl:someValuesFrom :Department ] rdfs:subClassOf :Chair .

:headOf rdfs:subPropertyOf :worksFor .
:worksFor rdfs:subPropertyOf :memberOf .
:member owl:inverseOf :memberOf .
:undergraduateDegreeFrom rdfs:subPropertyOf :degreeFrom .
:mastersDegreeFrom rdfs:subPropertyOf :degreeFrom .
:doctoralDegreeFrom rdfs:subPropertyOf :degreeFrom .
:hasAlumnus owl:inverseOf :degreeFrom .
:subOrganizationOf a owl:TransitiveProperty .
`;
