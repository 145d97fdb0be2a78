openapi: 3.1.0
info:
  title: gridloom
  description: POST a graph, poll the job, and get a compact drawing with routed edges.
  license:
    name: MIT
    identifier: MIT
  version: 0.1.0
paths:
  /healthz:
    get:
      tags:
      - service
      summary: Liveness
      operationId: health
      responses:
        '200':
          description: The process is alive.
          content:
            text/plain:
              schema:
                type: string
  /metrics:
    get:
      tags:
      - service
      summary: Metrics for Prometheus
      operationId: report_metrics
      responses:
        '200':
          description: The metrics.
          content:
            text/plain:
              schema:
                type: string
  /openapi.yaml:
    get:
      tags:
      - service
      summary: This description
      operationId: describe
      responses:
        '200':
          description: The OpenAPI description.
          content:
            application/yaml: {}
  /readyz:
    get:
      tags:
      - service
      summary: Readiness
      operationId: readiness
      responses:
        '200':
          description: The database answers.
          content:
            text/plain:
              schema:
                type: string
        '503':
          description: It does not.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/jobs:
    post:
      tags:
      - jobs
      summary: Queue a layout
      operationId: create_job
      parameters:
      - name: from
        in: query
        description: The format of the body. Without it, it is taken from `Content-Type` or else recognised.
        required: false
        schema:
          $ref: '#/components/schemas/InputFormat'
      - name: options
        in: query
        description: Options as JSON. They override the request's own, key by key.
        required: false
        schema:
          type: string
      - name: Prefer
        in: header
        description: '`wait=SECONDS` holds the answer until the job ends, for at most that long and at most 600 s.'
        required: false
        schema:
          type:
          - string
          - 'null'
        example: wait=10
      - name: Idempotency-Key
        in: header
        description: A request that is sent again with the same key gets its first job, for as long as that is kept.
        required: false
        schema:
          type:
          - string
          - 'null'
          maxLength: 255
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Request'
        required: true
      responses:
        '200':
          description: 'The job has ended: the cache had it, or it ended within `Prefer: wait`.'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '202':
          description: Accepted.
          headers:
            Location:
              schema:
                type: string
              description: Where to poll.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '400':
          description: Unreadable.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The service has API keys, and the request no valid key or token.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: A browser sent it for a page whose origin is not allowed.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '408':
          description: The body came too slowly.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: Over a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: An unknown `Content-Encoding`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Readable but impossible.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Over a limit on rate, jobs, streams or intake; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is away or the service is stopping; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - bearer: []
      - token: []
      - {}
  /v1/jobs/{id}:
    get:
      tags:
      - jobs
      summary: Poll a job
      operationId: get_job
      parameters:
      - name: id
        in: path
        description: From the answer that accepted the job.
        required: true
        schema:
          type: string
      - name: Prefer
        in: header
        description: '`wait=SECONDS` holds the answer until the job ends, for at most that long and at most 600 s.'
        required: false
        schema:
          type:
          - string
          - 'null'
        example: wait=10
      responses:
        '200':
          description: The job.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '304':
          description: '`If-None-Match` names this layout.'
        '401':
          description: The service has API keys, and the request no valid key or token.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: A browser sent it for a page whose origin is not allowed.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such job.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Over a limit on rate, jobs, streams or intake; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is away or the service is stopping; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - bearer: []
      - token: []
      - {}
    delete:
      tags:
      - jobs
      summary: Cancel a job
      description: Its worker is freed, unless other jobs share the solve. A job that has ended stays as it is.
      operationId: cancel_job
      parameters:
      - name: id
        in: path
        description: From the answer that accepted the job.
        required: true
        schema:
          type: string
      responses:
        '200':
          description: The job, which has ended.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '401':
          description: The service has API keys, and the request no valid key or token.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: A browser sent it for a page whose origin is not allowed.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such job.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Over a limit on rate, jobs, streams or intake; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is away or the service is stopping; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - bearer: []
      - token: []
      - {}
  /v1/jobs/{id}/events:
    get:
      tags:
      - jobs
      summary: Follow a job
      description: |-
        `progress` carries the job, about ten times a second while it runs. `layout` carries each better layout.
        `end` carries the ended job, and is all that an ended job sends.
      operationId: follow_job
      parameters:
      - name: id
        in: path
        description: From the answer that accepted the job.
        required: true
        schema:
          type: string
      - name: layouts
        in: query
        description: '`false` leaves out the `layout` events.'
        required: false
        schema:
          type: boolean
      responses:
        '200':
          description: The events.
          content:
            text/event-stream:
              schema:
                $ref: '#/components/schemas/ServerEvent'
        '400':
          description: An unreadable query.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The service has API keys, and the request no valid key or token.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: A browser sent it for a page whose origin is not allowed.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such job.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Over a limit on rate, jobs, streams or intake; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is away or the service is stopping; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - bearer: []
      - token: []
      - {}
  /v1/jobs/{id}/result:
    get:
      tags:
      - jobs
      summary: Fetch a job's layout
      description: 'While the job runs, this is the best layout so far, with `stoppedBy: client`.'
      operationId: get_result
      parameters:
      - name: id
        in: path
        description: From the answer that accepted the job.
        required: true
        schema:
          type: string
      - name: to
        in: query
        description: The format of the answer; `json` without it.
        required: false
        schema:
          $ref: '#/components/schemas/OutputFormat'
      - name: theme
        in: query
        description: The colours of `svg` and `png`.
        required: false
        schema:
          $ref: '#/components/schemas/Theme'
      responses:
        '200':
          description: The layout, in the format that `to` names.
          headers:
            ETag:
              schema:
                type: string
            X-Cache:
              schema:
                type: string
              description: '`hit` or `miss`.'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/WrittenLayout'
            image/svg+xml:
              schema:
                type: string
            image/png: {}
        '304':
          description: '`If-None-Match` names this layout.'
        '400':
          description: An unknown format.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The service has API keys, and the request no valid key or token.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: A browser sent it for a page whose origin is not allowed.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such job.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '409':
          description: The job has no layout yet, or was cancelled.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: The drawing or its picture is over a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: 'The job failed: it is impossible.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Over a limit on rate, jobs, streams or intake; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is away or the service is stopping; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - bearer: []
      - token: []
      - {}
  /v1/jobs/{id}/stop:
    post:
      tags:
      - jobs
      summary: End the search and keep the best layout
      description: A job that is still queued gets a very short search. Other jobs that share the solve go on.
      operationId: stop_job
      parameters:
      - name: id
        in: path
        description: From the answer that accepted the job.
        required: true
        schema:
          type: string
      responses:
        '200':
          description: The job, which has ended.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '401':
          description: The service has API keys, and the request no valid key or token.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: A browser sent it for a page whose origin is not allowed.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such job.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Over a limit on rate, jobs, streams or intake; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is away or the service is stopping; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - bearer: []
      - token: []
      - {}
  /v1/layout:
    post:
      tags:
      - layout
      summary: Lay a graph out and wait for it
      description: It takes the same workers and cache as a job. Hanging up cancels it.
      operationId: lay_out
      parameters:
      - name: from
        in: query
        description: The format of the body. Without it, it is taken from `Content-Type` or else recognised.
        required: false
        schema:
          $ref: '#/components/schemas/InputFormat'
      - name: options
        in: query
        description: Options as JSON. They override the request's own, key by key.
        required: false
        schema:
          type: string
      - name: to
        in: query
        description: The format of the answer; `json` without it.
        required: false
        schema:
          $ref: '#/components/schemas/OutputFormat'
      - name: theme
        in: query
        description: The colours of `svg` and `png`.
        required: false
        schema:
          $ref: '#/components/schemas/Theme'
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Request'
        required: true
      responses:
        '200':
          description: The layout, in the format that `to` names.
          headers:
            ETag:
              schema:
                type: string
            X-Cache:
              schema:
                type: string
              description: '`hit` or `miss`.'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/WrittenLayout'
            image/svg+xml:
              schema:
                type: string
            image/png: {}
        '304':
          description: '`If-None-Match` names this layout.'
        '400':
          description: Unreadable.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The service has API keys, and the request no valid key or token.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: A browser sent it for a page whose origin is not allowed.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '408':
          description: The body came too slowly.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: Over a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: An unknown `Content-Encoding`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: Readable but impossible.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Over a limit on rate, jobs, streams or intake; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is away or the service is stopping; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - bearer: []
      - token: []
      - {}
  /v1/tokens:
    post:
      tags:
      - access
      summary: Make a token for a browser
      description: |-
        It acts as the key's tenant, in `Authorization: Bearer` or, where no header can be set, in `?access_token=`.
        It ends with its key, and cannot make further tokens.
      operationId: create_token
      parameters:
      - name: seconds
        in: query
        description: How long the token lasts.
        required: false
        schema:
          type: integer
          format: int64
          default: 300
          maximum: 3600
          minimum: 1
      responses:
        '200':
          description: The token.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Token'
        '400':
          description: '`seconds` is out of range.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The service has API keys, and the request no valid key or token.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: A browser sent it for a page whose origin is not allowed.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: Over a limit on rate, jobs, streams or intake; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is away or the service is stopping; see `Retry-After`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - bearer: []
      - token: []
      - {}
components:
  schemas:
    Aesthetics:
      type: object
      description: How grid-like a `stress` layout is. Less is better, except of aligned edges.
      required:
      - pStress
      - edgesThroughNodes
      - alignedEdges
      - angularResolution
      - obliqueness
      - gridPlacement
      properties:
        alignedEdges:
          type: integer
          description: Those that are one level or upright piece.
          minimum: 0
        angularResolution:
          type: number
          format: double
          description: By how many radians the angles between a node's edges miss being equal, on average over the nodes.
        edgesThroughNodes:
          type: integer
          minimum: 0
        gridPlacement:
          type: number
          format: double
          description: The mean distance of a node's centre from its nearest grid point, in pixels.
        obliqueness:
          type: number
          format: double
          description: 'The mean over the edges: 0 on an axis, 1 at 5° from one, and 0.2 on a diagonal.'
        pStress:
          type: number
          format: double
          description: With the length of an edge as 1. It is the objective.
    Algorithm:
      type: string
      description: |-
        `grid` packs the graph into cells; `layered` draws it in layers along its flow; `stress` spreads it by
        forces; `adjust` only removes overlaps; `route` moves nothing; `auto` takes whichever of `layered` and `grid` reads
        best. Our own JSON defaults to `grid`, and other formats to `auto`.
      enum:
      - grid
      - layered
      - stress
      - adjust
      - route
      - auto
    Align:
      type: string
      description: 'How `stress` lines nodes up: by adaptive constrained alignment, or by snapping to neighbours or to a grid.'
      enum:
      - aca
      - none
      - node-snap
      - grid-snap
      - node-grid-snap
      - aca-grid-snap
    Arrows:
      type: string
      description: The ends of an edge that have an arrowhead.
      enum:
      - none
      - source
      - target
      - both
    Axis:
      type: string
      enum:
      - x
      - y
    Cell:
      type: object
      required:
      - col
      - row
      - cols
      - rows
      properties:
        col:
          type: integer
          format: int32
        cols:
          type: integer
          format: int32
        row:
          type: integer
          format: int32
        rows:
          type: integer
          format: int32
    Compress:
      type: string
      description: |-
        Groups nodes so that one edge stands for many. `matching` joins nodes with the same neighbours,
        `modular` lets no edge cross a module's border, `power` searches for the fewest edges, and `optimal`
        for the least sum by `compressWeights`.
      enum:
      - none
      - matching
      - modular
      - power
      - optimal
    Compression:
      type: object
      description: What compression achieved.
      required:
      - method
      - status
      - edgesBefore
      - edgesAfter
      - modules
      - borderCrossings
      - objective
      properties:
        borderCrossings:
          type: integer
          description: How often an edge has to cross the border of a generated group.
          minimum: 0
        edgesAfter:
          type: integer
          minimum: 0
        edgesBefore:
          type: integer
          minimum: 0
        method:
          $ref: '#/components/schemas/Compress'
        modules:
          type: integer
          description: The generated groups.
          minimum: 0
        objective:
          type: number
          format: double
          description: Modules, edges and border crossings, weighed by `compressWeights`.
        status:
          $ref: '#/components/schemas/SolveStatus'
          description: Only the method `optimal` proves anything.
    ConstraintKind:
      type: string
      description: |-
        `align`: the items' centres are equal on the axis. `order`: they come one after another along it.
        `boundary`: no node lies beyond them on the side.
      enum:
      - align
      - order
      - boundary
    Fault:
      type: object
      description: One thing that is wrong with a request.
      required:
      - pointer
      - detail
      properties:
        column:
          type:
          - integer
          - 'null'
          description: The column in characters, from 1.
          minimum: 0
        detail:
          type: string
        line:
          type:
          - integer
          - 'null'
          description: The line, from 1, when the text could not be read.
          minimum: 0
        pointer:
          type: string
          description: Where it is, as a JSON Pointer (RFC 6901) into the request.
    Field:
      type: object
      description: A cell of a table. It takes the first free columns of its row, and the last of a row also those after it.
      properties:
        align:
          oneOf:
          - $ref: '#/components/schemas/TextAlign'
          - type: 'null'
        bold:
          type:
          - boolean
          - 'null'
        colSpan:
          type:
          - integer
          - 'null'
          format: int32
          default: 1
          maximum: 256
          minimum: 1
        joined:
          type:
          - boolean
          - 'null'
          description: No line parts it from the field on its left.
        port:
          type:
          - string
          - 'null'
          description: The id of a port in line with it. That lies on the side that suits, unless the node's `ports` name one.
        rowSpan:
          type:
          - integer
          - 'null'
          format: int32
          default: 1
          maximum: 256
          minimum: 1
        style:
          oneOf:
          - $ref: '#/components/schemas/Style'
            description: Its `fill` and its `color` count.
          - type: 'null'
        table:
          type:
          - array
          - 'null'
          items:
            type: array
            items:
              $ref: '#/components/schemas/Field'
          description: Rows of fields that fill it, instead of a text.
        text:
          type:
          - string
          - 'null'
    Flow:
      type: string
      description: Where an edge's target lies, seen from its source. With `down-right` each edge goes down or right.
      enum:
      - none
      - down
      - right
      - up
      - left
      - down-right
    Grid:
      type: object
      required:
      - cols
      - rows
      - aspect
      properties:
        aspect:
          type: number
          format: double
          description: 'The wanted columns ÷ rows: `aspectRatio` allowing for the shape of a cell.'
        cols:
          type: integer
          format: int32
        rows:
          type: integer
          format: int32
    InputFormat:
      type: string
      enum:
      - json
      - dot
      - graphml
      - elk
      - mermaid
      - cytoscape
      - reactflow
      - nodelink
    Job:
      type: object
      required:
      - id
      - status
      - cached
      - createdAt
      - progress
      properties:
        cached:
          type: boolean
          description: Whether the result came from the cache.
        createdAt:
          type: string
          format: date-time
        error:
          oneOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
        id:
          type: string
          description: Cannot be guessed.
        progress:
          $ref: '#/components/schemas/Progress'
        result:
          oneOf:
          - $ref: '#/components/schemas/Layout'
          - type: 'null'
        status:
          $ref: '#/components/schemas/JobStatus'
    JobStatus:
      type: string
      enum:
      - queued
      - running
      - succeeded
      - failed
      - cancelled
    LabelBox:
      type: object
      required:
      - x
      - y
      - width
      - height
      properties:
        height:
          type: number
          format: double
        width:
          type: number
          format: double
        x:
          type: number
          format: double
        y:
          type: number
          format: double
    LabelSize:
      type: object
      description: In pixels. Exactly this room is kept.
      required:
      - width
      - height
      properties:
        height:
          type: number
          format: double
          maximum: 100000
          minimum: 0
        width:
          type: number
          format: double
          maximum: 100000
          minimum: 0
    Layout:
      type: object
      description: A drawing in absolute pixels, with the origin at the top left. Lists are in the request's order.
      required:
      - width
      - height
      - directed
      - nodes
      - groups
      - edges
      - solve
      - metrics
      - warnings
      properties:
        aesthetics:
          oneOf:
          - $ref: '#/components/schemas/Aesthetics'
          - type: 'null'
        compression:
          oneOf:
          - $ref: '#/components/schemas/Compression'
          - type: 'null'
        directed:
          type: boolean
        edges:
          type: array
          items:
            $ref: '#/components/schemas/LayoutEdge'
        grid:
          oneOf:
          - $ref: '#/components/schemas/Grid'
            description: On the grid, and under `auto`. For a layered drawing it and the cells count layers and places in a layer.
          - type: 'null'
        groups:
          type: array
          items:
            $ref: '#/components/schemas/LayoutGroup'
        height:
          type: number
          format: double
        metrics:
          $ref: '#/components/schemas/Metrics'
        nodes:
          type: array
          items:
            $ref: '#/components/schemas/LayoutNode'
        options:
          oneOf:
          - $ref: '#/components/schemas/RequestOptions'
            description: |-
              All that were in effect but `timeLimitMs`, with the algorithm that drew it. Layouts stored by version 0.1.0
              have none.
          - type: 'null'
        origin:
          oneOf:
          - $ref: '#/components/schemas/LayoutPoint'
            description: Where the picture starts, if the caller's own coordinates reach below 0.
          - type: 'null'
        solve:
          $ref: '#/components/schemas/Solve'
        title:
          type:
          - string
          - 'null'
          description: Pictures draw it above these coordinates.
        warnings:
          type: array
          items:
            type: string
        width:
          type: number
          format: double
    LayoutEdge:
      type: object
      required:
      - id
      - source
      - target
      - points
      properties:
        arrows:
          oneOf:
          - $ref: '#/components/schemas/Arrows'
          - type: 'null'
        backward:
          type: boolean
          description: The edge runs against the flow, because it closes a cycle.
        curve:
          type: array
          items:
            $ref: '#/components/schemas/LayoutPoint'
          description: 'With `routing: curved`: the 3n + 1 points of n cubic Bézier curves, which `points` follows within half a pixel.'
        data: {}
        distance:
          type:
          - number
          - 'null'
          format: double
        followsFlow:
          type:
          - boolean
          - 'null'
        id:
          type: string
        junctions:
          type: array
          items:
            $ref: '#/components/schemas/LayoutPoint'
          description: The bends of an orthogonal route at which it leaves or joins a trunk that it shares with other edges.
        label:
          type:
          - string
          - 'null'
        labelBox:
          oneOf:
          - $ref: '#/components/schemas/LabelBox'
          - type: 'null'
        labelSize:
          oneOf:
          - $ref: '#/components/schemas/LabelSize'
          - type: 'null'
        line:
          oneOf:
          - $ref: '#/components/schemas/Line'
          - type: 'null'
        nonPlanar:
          type: boolean
          description: It is left out of the planar subgraph, when `minimize` asks for one.
        points:
          type: array
          items:
            $ref: '#/components/schemas/LayoutPoint'
          description: From the source's border to the target's.
        represents:
          type: array
          items:
            type: string
          description: The ids of the request's edges that compression has merged into this one.
        source:
          type: string
        sourceLabel:
          type:
          - string
          - 'null'
        sourceLabelBox:
          oneOf:
          - $ref: '#/components/schemas/LabelBox'
          - type: 'null'
        sourceLabelSize:
          oneOf:
          - $ref: '#/components/schemas/LabelSize'
          - type: 'null'
        sourceMarker:
          oneOf:
          - $ref: '#/components/schemas/Marker'
          - type: 'null'
        sourcePort:
          type:
          - string
          - 'null'
        style:
          oneOf:
          - $ref: '#/components/schemas/Style'
          - type: 'null'
        target:
          type: string
        targetLabel:
          type:
          - string
          - 'null'
        targetLabelBox:
          oneOf:
          - $ref: '#/components/schemas/LabelBox'
          - type: 'null'
        targetLabelSize:
          oneOf:
          - $ref: '#/components/schemas/LabelSize'
          - type: 'null'
        targetMarker:
          oneOf:
          - $ref: '#/components/schemas/Marker'
          - type: 'null'
        targetPort:
          type:
          - string
          - 'null'
        type:
          type:
          - string
          - 'null'
        weight:
          type:
          - number
          - 'null'
          format: double
    LayoutField:
      type: object
      required:
      - text
      - x
      - y
      - width
      - height
      properties:
        align:
          oneOf:
          - $ref: '#/components/schemas/TextAlign'
          - type: 'null'
        bold:
          type: boolean
        height:
          type: number
          format: double
        joined:
          type: boolean
          description: No line parts it from the field on its left.
        style:
          oneOf:
          - $ref: '#/components/schemas/Style'
          - type: 'null'
        text:
          type: string
        width:
          type: number
          format: double
        x:
          type: number
          format: double
        y:
          type: number
          format: double
    LayoutGroup:
      type: object
      required:
      - id
      - x
      - y
      - width
      - height
      - members
      properties:
        cell:
          oneOf:
          - $ref: '#/components/schemas/Cell'
            description: Only for a group without members, which is placed like a node.
          - type: 'null'
        data: {}
        flow:
          oneOf:
          - $ref: '#/components/schemas/Flow'
          - type: 'null'
        generated:
          type: boolean
          description: Made by compression. An edge on it stands for one on each of its members, and a loop for a clique.
        height:
          type: number
          format: double
        id:
          type: string
        label:
          type:
          - string
          - 'null'
        labelBox:
          oneOf:
          - $ref: '#/components/schemas/LabelBox'
          - type: 'null'
        labelSize:
          oneOf:
          - $ref: '#/components/schemas/LabelSize'
          - type: 'null'
        lane:
          type:
          - boolean
          - 'null'
        layerSpacing:
          type:
          - number
          - 'null'
          format: double
        members:
          type: array
          items:
            type: string
          description: A generated group takes the place of the members that it holds.
        padding:
          oneOf:
          - $ref: '#/components/schemas/Padding'
          - type: 'null'
        portOrder:
          oneOf:
          - $ref: '#/components/schemas/PortOrder'
          - type: 'null'
        ports:
          type: array
          items:
            $ref: '#/components/schemas/LayoutPort'
          description: In the request's order, connected or not. Those that only a field names come last.
        spacing:
          type:
          - number
          - 'null'
          format: double
        style:
          oneOf:
          - $ref: '#/components/schemas/Style'
          - type: 'null'
        width:
          type: number
          format: double
        x:
          type: number
          format: double
        y:
          type: number
          format: double
    LayoutNode:
      type: object
      required:
      - id
      - x
      - y
      - width
      - height
      properties:
        cell:
          oneOf:
          - $ref: '#/components/schemas/Cell'
          - type: 'null'
        data: {}
        fields:
          type: array
          items:
            $ref: '#/components/schemas/LayoutField'
          description: Those of its table that hold no other, row by row.
        height:
          type: number
          format: double
        id:
          type: string
        label:
          type:
          - string
          - 'null'
        labelBox:
          oneOf:
          - $ref: '#/components/schemas/LabelBox'
            description: Of the text that stands outside it, or else of its `labelSize`.
          - type: 'null'
        labelSide:
          oneOf:
          - $ref: '#/components/schemas/Side'
          - type: 'null'
        labelSize:
          oneOf:
          - $ref: '#/components/schemas/LabelSize'
          - type: 'null'
        outsideLabel:
          type:
          - string
          - 'null'
        portOrder:
          oneOf:
          - $ref: '#/components/schemas/PortOrder'
          - type: 'null'
        ports:
          type: array
          items:
            $ref: '#/components/schemas/LayoutPort'
          description: In the request's order, connected or not. Those that only a field names come last.
        shape:
          oneOf:
          - $ref: '#/components/schemas/Shape'
          - type: 'null'
        style:
          oneOf:
          - $ref: '#/components/schemas/Style'
          - type: 'null'
        table:
          type:
          - array
          - 'null'
          items:
            type: array
            items:
              $ref: '#/components/schemas/Field'
        width:
          type: number
          format: double
        x:
          type: number
          format: double
        y:
          type: number
          format: double
    LayoutPoint:
      type: object
      required:
      - x
      - y
      properties:
        x:
          type: number
          format: double
        y:
          type: number
          format: double
    LayoutPort:
      type: object
      required:
      - id
      - side
      - x
      - y
      properties:
        field:
          type:
          - string
          - 'null'
          description: The `port` of the field that it lies in line with.
        id:
          type: string
        label:
          type:
          - string
          - 'null'
        labelBox:
          oneOf:
          - $ref: '#/components/schemas/LabelBox'
          - type: 'null'
        labelSide:
          oneOf:
          - $ref: '#/components/schemas/Side'
          - type: 'null'
        labelSize:
          oneOf:
          - $ref: '#/components/schemas/LabelSize'
          - type: 'null'
        side:
          $ref: '#/components/schemas/Side'
        x:
          type: number
          format: double
        y:
          type: number
          format: double
    Line:
      type: string
      enum:
      - solid
      - dashed
      - invisible
    Marker:
      type: string
      description: What is drawn at one end of an edge.
      enum:
      - arrow
      - open-arrow
      - triangle
      - diamond
      - open-diamond
      - circle
      - cross
      - one
      - zero-or-one
      - many
      - one-or-many
      - zero-or-many
      - none
    Method:
      type: string
      description: How `adjust` removes overlaps. `auto` gives the least displacement that it finds in the time.
      enum:
      - auto
      - scale
      - force-scan
      - quadratic
      - local-search
      - lagrangian
    Metrics:
      type: object
      required:
      - crossings
      - bends
      - edgeLength
      properties:
        bends:
          type: integer
          format: int64
          description: Curves have none.
          minimum: 0
        crossings:
          type: integer
          format: int64
          minimum: 0
        edgeLength:
          type: number
          format: double
          description: Of all routes, in pixels.
    Minimize:
      type: string
      description: 'What a layered layout has least of: crossings, or edges to leave out so that the rest do not cross.'
      enum:
      - crossings
      - planarity
      - crossings-then-planarity
      - planarity-then-crossings
    OutputFormat:
      type: string
      enum:
      - json
      - svg
      - png
      - elk
      - cytoscape
      - reactflow
    Padding:
      oneOf:
      - type: number
        format: double
      - $ref: '#/components/schemas/SidePadding'
      description: The least room between a group's border and its members, in pixels up to 1,000. The title lies within it.
    Pin:
      type: object
      description: Holds a node's top-left cell.
      required:
      - col
      - row
      properties:
        col:
          type: integer
          format: int32
          maximum: 500
          minimum: 0
        row:
          type: integer
          format: int32
          maximum: 500
          minimum: 0
    Port:
      type: object
      description: One point on the border of a node or a group, at which all edges that name it end.
      required:
      - id
      properties:
        field:
          type:
          - string
          - 'null'
          description: The `port` of the field that it lies in line with. Without it, that of its own id, if there is one.
        id:
          type: string
        label:
          type:
          - string
          - 'null'
          description: It stands outside the item, beside the port's wire.
        labelSide:
          oneOf:
          - $ref: '#/components/schemas/Side'
            description: The side of the wire that the label should stand on.
          - type: 'null'
        labelSize:
          oneOf:
          - $ref: '#/components/schemas/LabelSize'
          - type: 'null'
        offset:
          type:
          - number
          - 'null'
          format: double
          description: Its exact place instead, in pixels from the top or the left of the side.
          maximum: 100000
          minimum: 0
        order:
          type:
          - number
          - 'null'
          format: double
          description: The ports of a side are spread evenly in this order, from the top or the left; without it, as they are listed.
        side:
          oneOf:
          - $ref: '#/components/schemas/PortSide'
            description: Without one, `any`.
          - type: 'null'
    PortOrder:
      type: string
      description: With `free`, the layout orders and places the ports on each side, but for those with an `offset` or a field.
      enum:
      - fixed
      - free
    PortSide:
      type: string
      description: With `any`, the layout takes the side that suits.
      enum:
      - top
      - right
      - bottom
      - left
      - any
    Problem:
      type: object
      required:
      - type
      - title
      - status
      - detail
      - errors
      properties:
        detail:
          type: string
        errors:
          type: array
          items:
            $ref: '#/components/schemas/Fault'
          description: Each fault of the request, up to 100.
        status:
          type: integer
          format: int32
          minimum: 0
        title:
          type: string
        type:
          type: string
          description: '`about:blank`: the status says what kind of problem it is.'
    Progress:
      type: object
      description: How far the search has come.
      required:
      - elapsedMs
      properties:
        elapsedMs:
          type: integer
          format: int64
          description: Since a worker started.
          minimum: 0
        lowerBound:
          type:
          - number
          - 'null'
          format: double
        objective:
          type:
          - number
          - 'null'
          format: double
          description: The cost of the best placement so far.
    Request:
      type: object
      description: A graph, and how to lay it out.
      required:
      - graph
      properties:
        graph:
          $ref: '#/components/schemas/RequestGraph'
        options:
          oneOf:
          - $ref: '#/components/schemas/RequestOptions'
          - type: 'null'
      examples:
      - graph:
          nodes:
          - id: web
          - id: api
          edges:
          - source: web
            target: api
        options:
          flow: right
    RequestCompressWeights:
      type: object
      description: 'What `compress: optimal` pays for each module, each edge, and each time that an edge crosses a module''s border.'
      properties:
        crossing:
          type:
          - number
          - 'null'
          format: double
          default: 500
          maximum: 1000000
          minimum: 0
        edge:
          type:
          - number
          - 'null'
          format: double
          default: 1000
          maximum: 1000000
          minimum: 0
        module:
          type:
          - number
          - 'null'
          format: double
          default: 1
          maximum: 1000000
          minimum: 0
    RequestConstraint:
      type: object
      required:
      - type
      - items
      properties:
        axis:
          oneOf:
          - $ref: '#/components/schemas/Axis'
            description: For `align` and `order`.
          - type: 'null'
        items:
          type: array
          items:
            type: string
          description: Ids of nodes and groups.
        side:
          oneOf:
          - $ref: '#/components/schemas/Side'
            description: For `boundary`.
          - type: 'null'
        type:
          $ref: '#/components/schemas/ConstraintKind'
    RequestEdge:
      type: object
      required:
      - source
      - target
      properties:
        arrows:
          oneOf:
          - $ref: '#/components/schemas/Arrows'
            description: Without it, there is one at the target if the graph is directed.
          - type: 'null'
        data:
          description: Comes back untouched.
        distance:
          type:
          - number
          - 'null'
          format: double
          description: The wanted distance between the ends, in cells. Side by side is 1.
          default: 1
          maximum: 100
          minimum: 0
        followsFlow:
          type:
          - boolean
          - 'null'
          description: With `false`, the edge has no say in which of its ends comes first along the flow.
          default: true
        id:
          type:
          - string
          - 'null'
          description: Unique among edges. Without it the edge is named `e<its index>`, unless that is taken.
        label:
          type:
          - string
          - 'null'
        labelSize:
          oneOf:
          - $ref: '#/components/schemas/LabelSize'
            description: The room for its label, as the caller has measured it.
          - type: 'null'
        line:
          oneOf:
          - $ref: '#/components/schemas/Line'
          - type: 'null'
        source:
          type: string
          description: The id of a node or a group.
        sourceLabel:
          type:
          - string
          - 'null'
          description: A label beside its start.
        sourceLabelSize:
          oneOf:
          - $ref: '#/components/schemas/LabelSize'
          - type: 'null'
        sourceMarker:
          oneOf:
          - $ref: '#/components/schemas/Marker'
            description: Takes the place of an arrowhead at that end.
          - type: 'null'
        sourcePort:
          type:
          - string
          - 'null'
          description: The id of one of the source's ports. In layers, neighbouring edges that give any other name share an end.
        style:
          oneOf:
          - $ref: '#/components/schemas/Style'
          - type: 'null'
        target:
          type: string
          description: The id of a node or a group.
        targetLabel:
          type:
          - string
          - 'null'
          description: A label beside its end.
        targetLabelSize:
          oneOf:
          - $ref: '#/components/schemas/LabelSize'
          - type: 'null'
        targetMarker:
          oneOf:
          - $ref: '#/components/schemas/Marker'
          - type: 'null'
        targetPort:
          type:
          - string
          - 'null'
        type:
          type:
          - string
          - 'null'
          description: Gives the edge a colour in pictures.
        weight:
          type:
          - number
          - 'null'
          format: double
          description: How much it matters that the ends are at `distance`.
          default: 1
          maximum: 10000
          minimum: 0
    RequestGraph:
      type: object
      properties:
        constraints:
          type: array
          items:
            $ref: '#/components/schemas/RequestConstraint'
        directed:
          type:
          - boolean
          - 'null'
          description: Whether edges have arrowheads.
          default: true
        edges:
          type: array
          items:
            $ref: '#/components/schemas/RequestEdge'
        groups:
          type: array
          items:
            $ref: '#/components/schemas/RequestGroup'
          maxItems: 5000
        nodes:
          type: array
          items:
            $ref: '#/components/schemas/RequestNode'
        title:
          type:
          - string
          - 'null'
          description: Drawn above the picture.
    RequestGroup:
      type: object
      required:
      - id
      - members
      properties:
        data:
          description: Comes back untouched.
        flow:
          oneOf:
          - $ref: '#/components/schemas/Flow'
            description: 'For the edges inside it: `down`, `right`, `up` or `left`. Groups inside it inherit it, and the two gaps.'
          - type: 'null'
        id:
          type: string
          description: Unique among nodes and groups.
        label:
          type:
          - string
          - 'null'
        labelSize:
          oneOf:
          - $ref: '#/components/schemas/LabelSize'
            description: The room for its title, as the caller has measured it.
          - type: 'null'
        lane:
          type:
          - boolean
          - 'null'
          description: |-
            A swimlane. Lanes with one parent lie side by side as they were written, all of one length along the flow.
            Any edge may cross them.
          default: false
        layerSpacing:
          type:
          - number
          - 'null'
          format: double
          description: The least gap between the layers inside it, in pixels.
          maximum: 1000
          minimum: 0
        members:
          type: array
          items:
            type: string
          description: Ids of nodes and groups. An item may be a member of several groups.
        padding:
          oneOf:
          - $ref: '#/components/schemas/Padding'
          - type: 'null'
        portOrder:
          oneOf:
          - $ref: '#/components/schemas/PortOrder'
          - type: 'null'
        ports:
          type: array
          items:
            $ref: '#/components/schemas/Port'
        spacing:
          type:
          - number
          - 'null'
          format: double
          description: The least gap between the nodes inside it, in pixels.
          maximum: 1000
          minimum: 0
        style:
          oneOf:
          - $ref: '#/components/schemas/Style'
          - type: 'null'
    RequestNode:
      type: object
      required:
      - id
      properties:
        data:
          description: Comes back untouched.
        fixed:
          type:
          - boolean
          - 'null'
          description: Holds the node at `x`, `y` in `stress` and `adjust`. On the grid, use `pin`.
        height:
          type:
          - number
          - 'null'
          format: double
          maximum: 100000
          minimum: 0
        id:
          type: string
          description: Unique among nodes and groups.
        label:
          type:
          - string
          - 'null'
          description: May have several lines.
        labelSide:
          oneOf:
          - $ref: '#/components/schemas/Side'
            description: The side on which its label stands outside it.
          - type: 'null'
        labelSize:
          oneOf:
          - $ref: '#/components/schemas/LabelSize'
            description: The room for its label, as the caller has measured it.
          - type: 'null'
        layer:
          type:
          - integer
          - 'null'
          format: int32
          description: In a layered layout, its layer from 0.
          maximum: 100000
          minimum: 0
        outsideLabel:
          type:
          - string
          - 'null'
          description: |-
            A second text, which stands outside instead, and leaves `label` inside: on `labelSide`, or else at the top.
            `labelSize` is then its size.
        pin:
          oneOf:
          - $ref: '#/components/schemas/Pin'
          - type: 'null'
        portOrder:
          oneOf:
          - $ref: '#/components/schemas/PortOrder'
          - type: 'null'
        ports:
          type: array
          items:
            $ref: '#/components/schemas/Port'
        rotatable:
          type:
          - boolean
          - 'null'
          description: Lets the node be turned by a quarter, with its span and its size.
        sameLayerAs:
          type:
          - string
          - 'null'
          description: In a layered layout, the id of a node whose layer it shares.
        shape:
          oneOf:
          - $ref: '#/components/schemas/Shape'
          - type: 'null'
        span:
          oneOf:
          - $ref: '#/components/schemas/Span'
          - type: 'null'
        style:
          oneOf:
          - $ref: '#/components/schemas/Style'
          - type: 'null'
        table:
          type:
          - array
          - 'null'
          items:
            type: array
            items:
              $ref: '#/components/schemas/Field'
          description: Rows of fields, which are drawn instead of a label inside it. Without a size, the node is sized to them.
        width:
          type:
          - number
          - 'null'
          format: double
          description: In pixels. Without it the node is sized to its label, or else its id.
          maximum: 100000
          minimum: 0
        x:
          type:
          - number
          - 'null'
          format: double
          description: The left of where the node is now. `grid` and `layered` read it only with `stability`.
        y:
          type:
          - number
          - 'null'
          format: double
          description: Its top.
    RequestOptions:
      type: object
      properties:
        algorithm:
          oneOf:
          - $ref: '#/components/schemas/Algorithm'
          - type: 'null'
        align:
          oneOf:
          - $ref: '#/components/schemas/Align'
          - type: 'null'
        aspectRatio:
          type:
          - number
          - 'null'
          format: double
          description: |-
            The drawing's wanted width ÷ height. Without it the grid is square in cells. In layers it wraps a long chain,
            and shapes the block of components.
          maximum: 100
          minimum: 0.01
        compress:
          oneOf:
          - $ref: '#/components/schemas/Compress'
          - type: 'null'
        compressWeights:
          oneOf:
          - $ref: '#/components/schemas/RequestCompressWeights'
          - type: 'null'
        effort:
          type:
          - integer
          - 'null'
          format: int32
          description: |-
            A budget in work units, which ends the search at the same point on any machine.
            100 is about a second. The time limit still holds.
          maximum: 100000
          minimum: 1
        flow:
          oneOf:
          - $ref: '#/components/schemas/Flow'
          - type: 'null'
        keepOrder:
          type:
          - boolean
          - 'null'
          description: Makes `adjust` keep the left-right and the up-down order of the nodes' centres.
          default: false
        keepOrigin:
          type:
          - boolean
          - 'null'
          description: With `stability`, the drawing stays in the coordinates of the nodes' `x` and `y`.
          default: false
        layerSpacing:
          type:
          - number
          - 'null'
          format: double
          description: The least gap between layers, or between the grid's rows along a flow, in pixels.
          maximum: 1000
          minimum: 0
        mergeEdges:
          type:
          - boolean
          - 'null'
          description: |-
            In layers, edges without a label that look alike and leave or enter a node together share a trunk.
            It is on under `auto`, except for curves.
          default: false
        method:
          oneOf:
          - $ref: '#/components/schemas/Method'
          - type: 'null'
        minimize:
          oneOf:
          - $ref: '#/components/schemas/Minimize'
          - type: 'null'
        routing:
          oneOf:
          - $ref: '#/components/schemas/Routing'
          - type: 'null'
        seed:
          type:
          - integer
          - 'null'
          format: int64
          default: 1
          minimum: 0
        shrink:
          type:
          - number
          - 'null'
          format: double
          description: 'Makes `adjust` also draw the nodes together: the weight of their distance from the middle.'
          default: 0
          maximum: 100
          minimum: 0
        slack:
          type:
          - number
          - 'null'
          format: double
          description: The share by which the objective may rise, if that saves crossings and bends.
          default: 0
          maximum: 1
          minimum: 0
        solver:
          oneOf:
          - $ref: '#/components/schemas/Solver'
          - type: 'null'
        spacing:
          type:
          - number
          - 'null'
          format: double
          description: The least gap between nodes, in pixels.
          default: 20
          maximum: 1000
          minimum: 0
        stability:
          type:
          - number
          - 'null'
          format: double
          description: How strongly nodes that have `x` and `y` keep their arrangement.
          default: 0
          maximum: 1
          minimum: 0
        timeLimitMs:
          type:
          - integer
          - 'null'
          format: int32
          description: For the whole computation, routing included, from the moment a worker starts.
          default: 2000
          maximum: 600000
          minimum: 0
        weights:
          oneOf:
          - $ref: '#/components/schemas/RequestWeights'
          - type: 'null'
        wrapWidth:
          type:
          - number
          - 'null'
          format: double
          description: In pixels. Longer labels of edges, and of nodes without a width, wrap at spaces. It is 200 for Mermaid files.
          maximum: 100000
          minimum: 20
        writtenOrder:
          type:
          - boolean
          - 'null'
          description: |-
            Where nothing weightier decides, siblings, groups and components stand as they were written, and cycles open
            at what was written first. It is on under `auto`, and for DOT, Mermaid and ELK files.
          default: false
    RequestWeights:
      type: object
      description: The weights of the objective's three terms.
      properties:
        extent:
          type:
          - number
          - 'null'
          format: double
          description: For each cell of the grid's longer side.
          default: 3
          maximum: 10000
          minimum: 0
        groups:
          type:
          - number
          - 'null'
          format: double
          description: For each column and each row of a group.
          default: 2
          maximum: 10000
          minimum: 0
        stress:
          type:
          - number
          - 'null'
          format: double
          description: For each cell by which the ends of an edge miss their distance.
          default: 4
          maximum: 10000
          minimum: 0
    Routing:
      type: string
      description: '`stress` and `adjust` are `straight` without it, and the others `orthogonal`.'
      enum:
      - orthogonal
      - straight
      - curved
    ServerEvent:
      type: object
      properties:
        data:
          type: string
          description: JSON.
        event:
          type: string
          description: Its kind.
    Shape:
      type: string
      description: What is drawn in a node's box. Routes end on the box whatever the shape.
      enum:
      - rounded
      - rectangle
      - stadium
      - subroutine
      - ellipse
      - circle
      - double-circle
      - point
      - diamond
      - hexagon
      - parallelogram
      - trapezoid
      - triangle
      - cylinder
      - note
      - text
      - square
      - bullseye
      - bar
    Side:
      type: string
      enum:
      - top
      - right
      - bottom
      - left
    SidePadding:
      type: object
      properties:
        bottom:
          type:
          - number
          - 'null'
          format: double
        left:
          type:
          - number
          - 'null'
          format: double
        right:
          type:
          - number
          - 'null'
          format: double
        top:
          type:
          - number
          - 'null'
          format: double
      additionalProperties: false
    Solve:
      type: object
      description: How good the placement is, and how that is known.
      required:
      - status
      - solver
      - objective
      - lowerBound
      - stoppedBy
      - elapsedMs
      properties:
        elapsedMs:
          type: integer
          format: int64
          minimum: 0
        lowerBound:
          type: number
          format: double
          description: No placement costs less. It equals `objective` exactly when the status is `optimal`.
        objective:
          type: number
          format: double
        solver:
          $ref: '#/components/schemas/Solver'
          description: The one that was asked for; under `auto`, the one that settled the result.
        status:
          $ref: '#/components/schemas/SolveStatus'
        stoppedBy:
          $ref: '#/components/schemas/StoppedBy'
    SolveStatus:
      type: string
      description: '`optimal` is proven: no placement on a grid of any size, no order of the layers, or no compression costs less.'
      enum:
      - optimal
      - feasible
    Solver:
      type: string
      description: |-
        `lns` only searches. `sat`, `mip` and `cp` prove; `cp` needs a build with the feature of that name.
        `auto` runs `lns` and `sat`, and lets each gain from the other.
      enum:
      - auto
      - sat
      - mip
      - cp
      - lns
    Span:
      type: object
      description: The cells that a node fills. Without it a node takes one, or more if it is far larger than the others.
      properties:
        cols:
          type:
          - integer
          - 'null'
          format: int32
          default: 1
          maximum: 64
          minimum: 1
        rows:
          type:
          - integer
          - 'null'
          format: int32
          default: 1
          maximum: 64
          minimum: 1
    StoppedBy:
      type: string
      enum:
      - proof
      - effort
      - time
      - client
    Style:
      type: object
      description: |-
        How a node, a group, an edge or a field is painted. A colour is a CSS colour or `none`; anything else is dropped with
        a warning.
      properties:
        align:
          type: array
          items:
            $ref: '#/components/schemas/TextAlign'
          description: For each line of its `label`. The last holds for all further lines.
        color:
          type:
          - string
          - 'null'
          description: Of its text.
        dashed:
          type:
          - boolean
          - 'null'
        fill:
          type:
          - string
          - 'null'
        fontSize:
          type:
          - number
          - 'null'
          format: double
          description: Of its labels or its table, in pixels.
          maximum: 96
          minimum: 6
        hidden:
          type:
          - boolean
          - 'null'
          description: It takes its room, but is not drawn.
        stroke:
          type:
          - string
          - 'null'
        width:
          type:
          - number
          - 'null'
          format: double
          description: Of its line, in pixels.
          maximum: 20
          minimum: 0
    TextAlign:
      type: string
      enum:
      - left
      - center
      - right
    Theme:
      type: string
      enum:
      - light
      - dark
    Token:
      type: object
      required:
      - token
      - expiresAt
      properties:
        expiresAt:
          type: string
          format: date-time
        token:
          type: string
    WrittenLayout:
      anyOf:
      - $ref: '#/components/schemas/Layout'
      - type: object
        description: With `to` = `elk`, `reactflow` or `cytoscape`, that library's own JSON.
      - type: array
        description: Cytoscape.js elements that were sent as a list.
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
    token:
      type: apiKey
      in: query
      name: access_token
