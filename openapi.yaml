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
        - $ref: "#/components/parameters/DefaultGraphs"
        - $ref: "#/components/parameters/NamedGraphs"
        - $ref: "#/components/parameters/Format"
      responses:
        "200": { $ref: "#/components/responses/Result" }
        default: { $ref: "#/components/responses/Problem" }
    post:
      summary: Carry out a query, an update or a statement about a pattern index
      parameters:
        - $ref: "#/components/parameters/DefaultGraphs"
        - $ref: "#/components/parameters/NamedGraphs"
        - { name: using-graph-uri, in: query, schema: { $ref: "#/components/schemas/Iris" } }
        - { name: using-named-graph-uri, in: query, schema: { $ref: "#/components/schemas/Iris" } }
        - $ref: "#/components/parameters/Format"
        - name: Prefer
          in: header
          description: With respond-async, a DEFINE or REFRESH that needs a build is answered at once, with its job.
          schema: { type: string }
      requestBody: { $ref: "#/components/requestBodies/Statement" }
      responses:
        "200": { $ref: "#/components/responses/Result" }
        "202":
          description: The build has become a job
          headers:
            Location: { description: The job, schema: { type: string } }
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Job" }
        default: { $ref: "#/components/responses/Problem" }

  /explain:
    get:
      summary: Run a query or a GET statement, and report on its plan
      parameters:
        - { name: query, in: query, required: true, schema: { type: string } }
        - $ref: "#/components/parameters/DefaultGraphs"
        - $ref: "#/components/parameters/NamedGraphs"
      responses:
        "200": { $ref: "#/components/responses/Explanation" }
        default: { $ref: "#/components/responses/Problem" }
    post:
      summary: Run a query or a GET statement, and report on its plan
      requestBody: { $ref: "#/components/requestBodies/Statement" }
      responses:
        "200": { $ref: "#/components/responses/Explanation" }
        default: { $ref: "#/components/responses/Problem" }

  /store:
    description: The Graph Store Protocol. With neither parameter, a request is about the whole dataset.
    parameters:
      - { name: graph, in: query, description: A named graph, schema: { type: string, format: iri } }
      - { name: default, in: query, description: The default graph, allowEmptyValue: true, schema: { type: string } }
    get:
      summary: Download a graph or the dataset
      parameters:
        - $ref: "#/components/parameters/Format"
      responses:
        "200": { $ref: "#/components/responses/Rdf" }
        default: { $ref: "#/components/responses/Problem" }
    put:
      summary: Replace a graph or the dataset
      requestBody: { $ref: "#/components/requestBodies/Rdf" }
      responses:
        "200": { $ref: "#/components/responses/Changed" }
        "201": { $ref: "#/components/responses/Created" }
        default: { $ref: "#/components/responses/Problem" }
    post:
      summary: Add to a graph or the dataset
      description: With no graph named, Turtle, N-Triples and RDF/XML make a new graph, whose IRI is the Location.
      requestBody: { $ref: "#/components/requestBodies/Rdf" }
      responses:
        "200": { $ref: "#/components/responses/Changed" }
        "201": { $ref: "#/components/responses/Created" }
        "204": { description: The body was empty }
        default: { $ref: "#/components/responses/Problem" }
    delete:
      summary: Drop a graph, or every graph
      responses:
        "204": { description: Dropped }
        default: { $ref: "#/components/responses/Problem" }

  /store/{graph}:
    description: The graph whose IRI is the request's own URL.
    parameters:
      - { name: graph, in: path, required: true, description: It may hold slashes, schema: { type: string } }
    get:
      summary: Download the graph
      parameters:
        - $ref: "#/components/parameters/Format"
      responses:
        "200": { $ref: "#/components/responses/Rdf" }
        default: { $ref: "#/components/responses/Problem" }
    put:
      summary: Replace the graph
      requestBody: { $ref: "#/components/requestBodies/Rdf" }
      responses:
        "200": { $ref: "#/components/responses/Changed" }
        "201": { $ref: "#/components/responses/Created" }
        default: { $ref: "#/components/responses/Problem" }
    post:
      summary: Add to the graph
      requestBody: { $ref: "#/components/requestBodies/Rdf" }
      responses:
        "200": { $ref: "#/components/responses/Changed" }
        "201": { $ref: "#/components/responses/Created" }
        "204": { description: The body was empty }
        default: { $ref: "#/components/responses/Problem" }
    delete:
      summary: Drop the graph
      responses:
        "204": { description: Dropped }
        default: { $ref: "#/components/responses/Problem" }

  /patterns:
    get:
      summary: List the pattern indexes
      responses:
        "200":
          description: In order of name
          content:
            application/json:
              schema:
                type: object
                required: [patterns]
                properties:
                  patterns: { type: array, items: { $ref: "#/components/schemas/Pattern" } }
        default: { $ref: "#/components/responses/Problem" }

  /patterns/suggestions:
    get:
      summary: The recent query shapes that cost most, each with the DEFINE that would answer it
      responses:
        "200":
          description: The costliest first
          content:
            application/json:
              schema:
                type: object
                required: [suggestions]
                properties:
                  suggestions: { type: array, items: { $ref: "#/components/schemas/Suggestion" } }
        default: { $ref: "#/components/responses/Problem" }

  /patterns/{name}:
    parameters:
      - { name: name, in: path, required: true, description: An IRI is percent-encoded, schema: { type: string } }
    get:
      summary: Describe an index
      responses:
        "200":
          description: Its definition, state and size
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Pattern" }
        default: { $ref: "#/components/responses/Problem" }
    delete:
      summary: Drop an index, as UNDEFINE does
      responses:
        "204": { description: Dropped }
        default: { $ref: "#/components/responses/Problem" }

  /patterns/{name}/results:
    description: >-
      A term is in N-Triples syntax, or else a bare IRI, number or boolean, or else a string. In a GET, a parameter of
      the index named format, limit or offset hides the option of that name.
    parameters:
      - { name: name, in: path, required: true, description: An IRI is percent-encoded, schema: { type: string } }
      - { name: limit, in: query, description: For each key, schema: { type: integer, minimum: 0 } }
      - { name: offset, in: query, description: For each key, schema: { type: integer, minimum: 0 } }
      - $ref: "#/components/parameters/Format"
    get:
      summary: The rows of one key
      parameters:
        - name: arguments
          in: query
          description: A term for each parameter of the index, under its name without the question mark
          schema: { type: object, additionalProperties: { type: string } }
        - { name: If-None-Match, in: header, description: The ETag of an earlier reply, schema: { type: string } }
      responses:
        "200": { $ref: "#/components/responses/Result" }
        "304": { description: The key's rows have not changed }
        default: { $ref: "#/components/responses/Problem" }
    post:
      summary: The rows of many keys, from one snapshot
      description: One table, in the order of the keys. It starts with the parameters that the definition does not select.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [keys]
              properties:
                keys:
                  type: array
                  items: { type: object, additionalProperties: { type: [string, number, boolean] } }
      responses:
        "200": { $ref: "#/components/responses/Result" }
        default: { $ref: "#/components/responses/Problem" }

  /jobs:
    get:
      summary: List this server's builds of indexes
      responses:
        "200":
          description: The newest first
          content:
            application/json:
              schema:
                type: object
                required: [jobs]
                properties:
                  jobs: { type: array, items: { $ref: "#/components/schemas/Job" } }
        default: { $ref: "#/components/responses/Problem" }

  /jobs/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: string } }
    get:
      summary: The stages and progress of a job
      responses:
        "200":
          description: The job
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Job" }
        default: { $ref: "#/components/responses/Problem" }
    delete:
      summary: Cancel a job
      responses:
        "200":
          description: The job once it has stopped. One that was past cancelling is done.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Job" }
        default: { $ref: "#/components/responses/Problem" }

  /schema:
    get:
      summary: Discover the types that the data's structure shows, over all graphs
      description: The reply is kept until the data changes.
      parameters:
        - { name: eps, in: query, schema: { type: number, exclusiveMinimum: 0, maximum: 1, default: 0.5 } }
        - { name: min-points, in: query, schema: { type: integer, minimum: 1, default: 1 } }
        - { name: format, in: query, description: Wins over Accept, schema: { enum: [json, turtle, text] } }
      responses:
        "200":
          description: The types with their profiles and links; in Turtle, as SHACL shapes
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Schema" }
            text/turtle: {}
            text/plain: {}
        default: { $ref: "#/components/responses/Problem" }

  /partitions:
    get:
      summary: Describe the store's layout
      responses:
        "200":
          description: Each partition's centroid and present size
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Layout" }
        default: { $ref: "#/components/responses/Problem" }

  /health:
    get:
      summary: Liveness
      security: []
      responses:
        "200":
          description: The server is answering
          content:
            application/json:
              schema: { type: object, required: [status], properties: { status: { const: ok } } }
        default: { $ref: "#/components/responses/Problem" }

  /metrics:
    get:
      summary: Metrics for Prometheus
      responses:
        "200":
          description: In the text exposition format
          content:
            text/plain: {}
        default: { $ref: "#/components/responses/Problem" }

  /openapi.yaml:
    get:
      summary: This description
      security: []
      responses:
        "200":
          description: OpenAPI 3.1
          content:
            application/yaml: {}
        default: { $ref: "#/components/responses/Problem" }

  /:
    get:
      summary: The web page
      security: []
      responses:
        "200":
          description: It holds no data, and calls the other routes
          content:
            text/html: {}
        default: { $ref: "#/components/responses/Problem" }

  /ui/{file}:
    get:
      summary: A file of the web page
      security: []
      parameters:
        - { name: file, in: path, required: true, schema: { type: string } }
      responses:
        "200":
          description: Its name changes with its content, so it may be cached for ever
          content:
            text/javascript: {}
            text/css: {}
            image/svg+xml: {}
            text/plain: {}
        default: { $ref: "#/components/responses/Problem" }

  /ui:
    post:
      summary: Tell the web page what its user may do
      description: Changes nothing. It is for the page alone, and may differ in the next release.
      responses:
        "200":
          description: Why each of `patterns`, `read` and `write` would be refused to this caller, if it would
          content:
            application/json:
              schema:
                type: object
                required: [hasTokens, refusals]
                properties:
                  hasTokens: { type: boolean }
                  refusals:
                    type: object
                    additionalProperties:
                      type: object
                      required: [code, detail]
                      properties: { code: { type: string }, detail: { type: string } }
        default: { $ref: "#/components/responses/Problem" }

components:
  securitySchemes:
    bearer: { type: http, scheme: bearer }
    basic: { type: http, scheme: basic, description: The token is the password; the user name is ignored. }

  parameters:
    DefaultGraphs: { name: default-graph-uri, in: query, schema: { $ref: "#/components/schemas/Iris" } }
    NamedGraphs: { name: named-graph-uri, in: query, schema: { $ref: "#/components/schemas/Iris" } }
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
      headers:
        Sparqlp-Data-Version:
          description: With --redis, the state of the data that a GET node's rows reflect, or that an update has reached
          schema: { type: string }
      content:
        application/sparql-results+json:
          schema: { $ref: "#/components/schemas/Results" }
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
              - $ref: "#/components/schemas/Changes"
              - $ref: "#/components/schemas/IndexReport"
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
          schema: { $ref: "#/components/schemas/Changes" }
    Created:
      description: The graph is new, and on disk
      headers:
        Location: { description: The graph's IRI if the server chose it, schema: { type: string } }
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Changes" }
    Explanation:
      description: The plan, with estimated and actual rows
      content:
        application/json:
          schema:
            type: object
            required: [steps, rows, planningMilliseconds, executionMilliseconds]
            properties:
              steps: { type: array, items: { type: object } }
              indexes: { type: array, items: { type: string }, description: The pattern indexes that it reads }
              spark: { type: array, items: { type: object }, description: "On a warehouse, each SQL statement" }
              rows: { type: integer }
              planningMilliseconds: { type: number }
              executionMilliseconds: { type: number }
    Problem:
      description: Any 4xx or 5xx status
      content:
        application/problem+json:
          schema: { $ref: "#/components/schemas/Problem" }

  schemas:
    Iris: { type: array, items: { type: string, format: iri } }
    Schema:
      type: object
      required: [eps, minPoints, entities, patterns, noise, types, comparedTypes, genericTypes, links]
      properties:
        eps: { type: number }
        minPoints: { type: integer }
        entities: { type: integer }
        patterns: { type: integer }
        noise: { type: integer, description: The entities in no type }
        types: { type: array, description: Largest first, items: { $ref: "#/components/schemas/SchemaType" } }
        comparedTypes: { type: integer, description: How many of the first types have overlaps and supertypes }
        genericTypes: { type: array, items: { $ref: "#/components/schemas/SchemaType" } }
        links:
          type: array
          items:
            type: object
            required: [from, property, to, triples]
            properties:
              from: { type: integer }
              property: { type: string, format: iri }
              to: { type: integer }
              triples: { type: integer }
    SchemaType:
      type: object
      description: A generic type has no patterns, coversClass, overlaps or partitions
      required: [id, entities, properties]
      properties:
        id: { type: integer }
        class: { type: string, format: iri, description: The most frequent rdf:type }
        entities: { type: integer }
        patterns: { type: integer }
        coversClass: { type: boolean, description: Whether every instance of the class is of this type }
        subClassOf: { type: integer, description: The id of a generic type }
        properties:
          type: array
          items:
            type: object
            required: [property, direction, entities, probability]
            properties:
              property: { type: string, format: iri }
              direction: { enum: [out, in] }
              entities: { type: integer }
              probability: { type: number }
        overlaps:
          type: array
          description: Entities of other types that have all the properties that this one always has
          items:
            type: object
            required: [type, entities]
            properties: { type: { type: integer }, entities: { type: integer } }
        partitions:
          type: array
          description: Where its entities lie, the most first. Those that came after the layout was made are in none.
          items:
            type: object
            required: [partition, entities]
            properties: { partition: { type: integer, minimum: 0 }, entities: { type: integer } }
    Layout:
      type: object
      required: [strategy, partitions, quads, laterQuads, balance]
      properties:
        strategy: { enum: [dap, rdfcluster, hash, null], description: Null for a store that was never laid out }
        quads: { type: integer }
        laterQuads: { type: integer, description: Those whose subject came after the layout was made }
        balance: { type: number, description: The largest partition's quads divided by the mean }
        partitions:
          type: array
          items:
            type: object
            required: [types, typeCount, entities, quads, predicates]
            properties:
              centroid: { type: string, description: A class or a discovered type; absent under hash }
              types: { type: array, description: The 20 largest, items: { type: string } }
              typeCount: { type: integer }
              entities: { type: integer }
              quads: { type: integer }
              predicates: { type: integer }
    Changes:
      type: object
      required: [inserted, deleted]
      properties:
        inserted: { type: integer, description: Quads that the store did not have }
        deleted: { type: integer, description: Quads that it had }
    Names: { type: array, items: { type: string } }
    Pattern:
      type: object
      required: [name, parameters, variables, definition, state, maintenance, keys, rows, bytes, hits]
      properties:
        name: { type: string }
        parameters: { $ref: "#/components/schemas/Names" }
        variables: { $ref: "#/components/schemas/Names" }
        definition: { type: string }
        state: { enum: [current, outdated, snapshot, building] }
        maintenance:
          type: object
          required: [kind, predicates, rebuiltBy]
          properties:
            kind: { enum: [incremental, mixed, rebuild, snapshot] }
            predicates: { $ref: "#/components/schemas/Names" }
            rebuiltBy: { $ref: "#/components/schemas/Names" }
        keys: { type: integer }
        rows: { type: integer }
        bytes: { type: integer }
        hits: { type: integer, description: Keys asked for since the server started }
        builtAt: { type: string, format: date-time }
        dataVersion: { type: string, description: "On a server without a store, the state of the data in Redis" }
    Suggestion:
      type: object
      required: [name, define, example, count, milliseconds]
      properties:
        name: { type: string }
        define: { type: string, description: Ready to send }
        example: { type: string }
        count: { type: integer }
        milliseconds: { type: number, description: For all those queries together }
    Stages:
      type: array
      items:
        type: object
        required: [name, rows, milliseconds]
        properties:
          name: { type: string }
          rows: { type: integer }
          milliseconds: { type: number }
          notes: { type: array, items: { type: string } }
    IndexReport:
      type: object
      required: [name, outcome]
      properties:
        name: { type: string }
        outcome: { enum: [defined, replaced, refreshed, undefined, unchanged] }
        keys: { type: integer }
        rows: { type: integer }
        bytes: { type: integer }
        stages: { $ref: "#/components/schemas/Stages" }
    Job:
      type: object
      required: [id, kind, name, state, createdAt, milliseconds, stages]
      properties:
        id: { type: string }
        kind: { type: string, description: "define, refresh or rebuild" }
        name: { type: string }
        state: { enum: [queued, running, done, failed, cancelled] }
        createdAt: { type: string, format: date-time }
        milliseconds: { type: integer }
        stages: { $ref: "#/components/schemas/Stages" }
        stage: { type: string, description: The one that it is in }
        progress: { type: number, description: "Of that stage, from 0 to 1" }
        result: { $ref: "#/components/schemas/IndexReport" }
        error:
          type: object
          required: [code, detail]
          properties:
            code: { type: string }
            detail: { type: string }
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
        type: { const: "about:blank" }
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
