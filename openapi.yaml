openapi: 3.1.0
info:
  title: sparqlp
  version: 0.1.0
  description: >-
    A SPARQL server whose hot queries are declared once and answered by one key lookup. Every GET route also
    answers HEAD, and every route OPTIONS. A reply that fails after its first byte breaks the connection.
  license:
    name: MIT
    identifier: MIT
servers:
  - url: http://127.0.0.1:7171
security:
  - {}
  - bearer: []
  - basic: []

paths:
  /sparql:
    get:
      summary: Answer a query or a GET statement; with neither, describe the service
      parameters:
        - { name: query, in: query, schema: { type: string } }
        - $ref: '#/components/parameters/DefaultGraphs'
        - $ref: '#/components/parameters/NamedGraphs'
        - $ref: '#/components/parameters/Format'
      responses:
        '200': { $ref: '#/components/responses/Result' }
        default: { $ref: '#/components/responses/Problem' }
    post:
      summary: Carry out a query, an update or a statement about a pattern index
      parameters:
        - $ref: '#/components/parameters/DefaultGraphs'
        - $ref: '#/components/parameters/NamedGraphs'
        - { name: using-graph-uri, in: query, schema: { $ref: '#/components/schemas/Iris' } }
        - { name: using-named-graph-uri, in: query, schema: { $ref: '#/components/schemas/Iris' } }
        - $ref: '#/components/parameters/Format'
      requestBody: { $ref: '#/components/requestBodies/Statement' }
      responses:
        '200': { $ref: '#/components/responses/Result' }
        default: { $ref: '#/components/responses/Problem' }

  /explain:
    get:
      summary: Run a query, and report on its plan
      parameters:
        - { name: query, in: query, required: true, schema: { type: string } }
        - $ref: '#/components/parameters/DefaultGraphs'
        - $ref: '#/components/parameters/NamedGraphs'
      responses:
        '200': { $ref: '#/components/responses/Explanation' }
        default: { $ref: '#/components/responses/Problem' }
    post:
      summary: Run a query, and report on its plan
      requestBody: { $ref: '#/components/requestBodies/Statement' }
      responses:
        '200': { $ref: '#/components/responses/Explanation' }
        default: { $ref: '#/components/responses/Problem' }

  /store:
    description: The Graph Store Protocol. With neither parameter, a request is about the whole dataset.
    parameters:
      - { name: graph, in: query, description: A named graph, schema: { type: string, format: iri } }
      - { name: default, in: query, description: The default graph, allowEmptyValue: true, schema: { type: string } }
    get:
      summary: Download a graph or the dataset
      parameters:
        - $ref: '#/components/parameters/Format'
      responses:
        '200': { $ref: '#/components/responses/Rdf' }
        default: { $ref: '#/components/responses/Problem' }
    put:
      summary: Replace a graph or the dataset
      requestBody: { $ref: '#/components/requestBodies/Rdf' }
      responses:
        '200': { $ref: '#/components/responses/Changed' }
        '201': { $ref: '#/components/responses/Created' }
        default: { $ref: '#/components/responses/Problem' }
    post:
      summary: Add to a graph or the dataset
      description: With no graph named, Turtle, N-Triples and RDF/XML make a new graph, whose IRI is the Location.
      requestBody: { $ref: '#/components/requestBodies/Rdf' }
      responses:
        '200': { $ref: '#/components/responses/Changed' }
        '201': { $ref: '#/components/responses/Created' }
        '204': { description: The body was empty }
        default: { $ref: '#/components/responses/Problem' }
    delete:
      summary: Drop a graph, or every graph
      responses:
        '204': { description: Dropped }
        default: { $ref: '#/components/responses/Problem' }

  /store/{graph}:
    description: The graph whose IRI is the request's own URL.
    parameters:
      - { name: graph, in: path, required: true, description: It may hold slashes, schema: { type: string } }
    get:
      summary: Download the graph
      parameters:
        - $ref: '#/components/parameters/Format'
      responses:
        '200': { $ref: '#/components/responses/Rdf' }
        default: { $ref: '#/components/responses/Problem' }
    put:
      summary: Replace the graph
      requestBody: { $ref: '#/components/requestBodies/Rdf' }
      responses:
        '200': { $ref: '#/components/responses/Changed' }
        '201': { $ref: '#/components/responses/Created' }
        default: { $ref: '#/components/responses/Problem' }
    post:
      summary: Add to the graph
      requestBody: { $ref: '#/components/requestBodies/Rdf' }
      responses:
        '200': { $ref: '#/components/responses/Changed' }
        '201': { $ref: '#/components/responses/Created' }
        '204': { description: The body was empty }
        default: { $ref: '#/components/responses/Problem' }
    delete:
      summary: Drop the graph
      responses:
        '204': { description: Dropped }
        default: { $ref: '#/components/responses/Problem' }

  /health:
    get:
      summary: Liveness
      security: []
      responses:
        '200':
          description: The server is answering
          content:
            application/json:
              schema: { type: object, required: [status], properties: { status: { const: ok } } }
        default: { $ref: '#/components/responses/Problem' }

  /metrics:
    get:
      summary: Metrics for Prometheus
      responses:
        '200':
          description: In the text exposition format
          content:
            text/plain: {}
        default: { $ref: '#/components/responses/Problem' }

  /openapi.yaml:
    get:
      summary: This description
      security: []
      responses:
        '200':
          description: OpenAPI 3.1
          content:
            application/yaml: {}
        default: { $ref: '#/components/responses/Problem' }

components:
  securitySchemes:
    bearer: { type: http, scheme: bearer }
    basic: { type: http, scheme: basic, description: The token is the password; the user name is ignored. }

  parameters:
    DefaultGraphs: { name: default-graph-uri, in: query, schema: { $ref: '#/components/schemas/Iris' } }
    NamedGraphs: { name: named-graph-uri, in: query, schema: { $ref: '#/components/schemas/Iris' } }
    Format:
      name: format
      in: query
      description: >-
        It wins over Accept. A media type, or json, xml, csv, csv-safe, tsv or table for rows, or turtle,
        ntriples, rdfxml, nquads, trig or jsonld for RDF.
      schema: { type: string }

  requestBodies:
    Statement:
      required: true
      content:
        application/x-www-form-urlencoded:
          schema:
            type: object
            description: One of the two, and any parameter that the URL may have.
            properties:
              query: { type: string }
              update: { type: string }
        application/sparql-query: {}
        application/sparql-update: {}
    Rdf:
      description: It may be compressed with gzip, bzip2, xz or zstd.
      content:
        text/turtle: {}
        application/n-triples: {}
        application/rdf+xml: {}
        application/n-quads: {}
        application/trig: {}
        application/ld+json: {}
        application/octet-stream: {}
        multipart/form-data: {}

  responses:
    Result:
      description: Rows, a boolean or RDF for a read, and a report for a write
      content:
        application/sparql-results+json:
          schema: { $ref: '#/components/schemas/Results' }
        application/sparql-results+xml: {}
        text/csv: {}
        text/tab-separated-values: {}
        text/plain: {}
        text/turtle: {}
        application/n-triples: {}
        application/rdf+xml: {}
        application/n-quads: {}
        application/trig: {}
        application/ld+json: {}
        application/json:
          schema:
            anyOf:
              - $ref: '#/components/schemas/Changes'
    Rdf:
      description: By default Turtle for a graph, and N-Quads for the dataset
      content:
        text/turtle: {}
        application/n-triples: {}
        application/rdf+xml: {}
        application/n-quads: {}
        application/trig: {}
        application/ld+json: {}
    Changed:
      description: The change is on disk
      content:
        application/json:
          schema: { $ref: '#/components/schemas/Changes' }
    Created:
      description: The graph is new, and on disk
      headers:
        Location: { description: The graph's IRI if the server chose it, schema: { type: string } }
      content:
        application/json:
          schema: { $ref: '#/components/schemas/Changes' }
    Explanation:
      description: The plan, with estimated and actual rows
      content:
        application/json:
          schema:
            type: object
            required: [steps, rows, planningMilliseconds, executionMilliseconds]
            properties:
              steps: { type: array, items: { type: object } }
              rows: { type: integer }
              planningMilliseconds: { type: number }
              executionMilliseconds: { type: number }
    Problem:
      description: Any 4xx or 5xx status
      content:
        application/problem+json:
          schema: { $ref: '#/components/schemas/Problem' }

  schemas:
    Iris: { type: array, items: { type: string, format: iri } }
    Changes:
      type: object
      required: [inserted, deleted]
      properties:
        inserted: { type: integer, description: Quads that the store did not have }
        deleted: { type: integer, description: Quads that it had }
    Results:
      type: object
      required: [head]
      oneOf:
        - required: [results]
        - required: [boolean]
      properties:
        head:
          type: object
          properties:
            vars: { type: array, items: { type: string } }
        boolean: { type: boolean }
        results:
          type: object
          required: [bindings]
          properties:
            bindings:
              type: array
              items:
                type: object
                additionalProperties:
                  type: object
                  required: [type, value]
                  properties:
                    type: { enum: [uri, literal, bnode, triple] }
    Problem:
      type: object
      required: [type, title, status, code, detail]
      additionalProperties: false
      properties:
        type: { const: 'about:blank' }
        title: { type: string }
        status: { type: integer, minimum: 400 }
        code:
          enum:
            - syntax
            - bad-data
            - bad-request
            - not-found
            - conflict
            - unauthorized
            - forbidden
            - not-acceptable
            - unsupported-media-type
            - too-large
            - limit
            - busy
            - timeout
            - cancelled
            - remote
            - store
            - internal
        detail: { type: string }
        file: { type: string }
        line: { type: integer, minimum: 1 }
        column: { type: integer, minimum: 1 }
