/**
 * The JSON of the service. `openapi.yaml` says what each field means.
 *
 * @typedef {{ x: number, y: number }} Point
 * @typedef {Point & { width: number, height: number }} Box
 * @typedef {{ col: number, row: number, cols: number, rows: number }} Cell
 * @typedef {"top" | "right" | "bottom" | "left"} Side
 * @typedef {{ width: number, height: number }} Size
 * @typedef {"left" | "center" | "right"} Align
 * @typedef {{ fill?: string, stroke?: string, color?: string, width?: number, dashed?: boolean, hidden?: boolean,
 *   fontSize?: number, align?: Align[] }} Style
 * @typedef {"arrow" | "open-arrow" | "triangle" | "diamond" | "open-diamond" | "circle" | "cross" | "one" | "zero-or-one" |
 *   "many" | "one-or-many" | "zero-or-many" | "none"} Marker
 * @typedef {{ id: string, side?: Side | "any", order?: number, offset?: number, field?: string, label?: string,
 *   labelSize?: Size, labelSide?: Side }} Port
 * @typedef {Omit<Port, "order" | "offset"> & Point & { side: Side, labelBox?: Box }} PlacedPort
 * @typedef {{ text?: string, port?: string, colSpan?: number, rowSpan?: number, align?: Align, style?: Style,
 *   bold?: boolean, joined?: boolean, table?: Field[][] }} Field
 * @typedef {{ type: "align" | "order", axis: "x" | "y", items: string[] } | { type: "boundary", side: Side, items: string[] }} Constraint
 * @typedef {"grid" | "layered" | "stress" | "adjust" | "route" | "auto"} Algorithm
 * @typedef {"none" | "matching" | "modular" | "power" | "optimal"} Compress
 * @typedef {"auto" | "lns" | "sat" | "mip" | "cp"} Solver
 * @typedef {"json" | "dot" | "graphml" | "elk" | "mermaid" | "cytoscape" | "reactflow" | "nodelink"} InputFormat
 */

/**
 * @typedef {object} Node
 * @property {string} id
 * @property {string} [label]
 * @property {number} [width]
 * @property {number} [height]
 * @property {string} [shape]
 * @property {Style} [style]
 * @property {{ cols?: number, rows?: number }} [span]
 * @property {boolean} [rotatable]
 * @property {{ col: number, row: number }} [pin]
 * @property {number} [layer]
 * @property {string} [sameLayerAs]
 * @property {number} [x]
 * @property {number} [y]
 * @property {boolean} [fixed]
 * @property {Port[]} [ports]
 * @property {"fixed" | "free"} [portOrder]
 * @property {Field[][]} [table]
 * @property {Size} [labelSize]
 * @property {Side} [labelSide]
 * @property {string} [outsideLabel]
 * @property {unknown} [data]
 */

/**
 * @typedef {object} Edge
 * @property {string} source
 * @property {string} target
 * @property {string} [id]
 * @property {string} [sourcePort]
 * @property {string} [targetPort]
 * @property {string} [label]
 * @property {Size} [labelSize]
 * @property {string} [sourceLabel]
 * @property {Size} [sourceLabelSize]
 * @property {string} [targetLabel]
 * @property {Size} [targetLabelSize]
 * @property {string} [type]
 * @property {number} [weight]
 * @property {number} [distance]
 * @property {boolean} [followsFlow]
 * @property {"none" | "source" | "target" | "both"} [arrows]
 * @property {"solid" | "dashed" | "invisible"} [line]
 * @property {Marker} [sourceMarker]
 * @property {Marker} [targetMarker]
 * @property {Style} [style]
 * @property {unknown} [data]
 */

/**
 * @typedef {object} Group
 * @property {string} id
 * @property {string[]} members
 * @property {string} [label]
 * @property {"down" | "right" | "up" | "left"} [flow]
 * @property {number} [spacing]
 * @property {number} [layerSpacing]
 * @property {number | Partial<Record<Side, number>>} [padding]
 * @property {boolean} [lane]
 * @property {Style} [style]
 * @property {Port[]} [ports]
 * @property {"fixed" | "free"} [portOrder]
 * @property {Size} [labelSize]
 * @property {unknown} [data]
 */

/**
 * @typedef {{ nodes: Node[], groups?: Group[], edges?: Edge[], constraints?: Constraint[], directed?: boolean,
 *   title?: string }} Graph
 */

/**
 * @typedef {object} LayoutOptions
 * @property {Algorithm} [algorithm]
 * @property {number} [timeLimitMs]
 * @property {number} [effort]
 * @property {number} [seed]
 * @property {Solver} [solver]
 * @property {"none" | "down" | "right" | "up" | "left" | "down-right"} [flow]
 * @property {number} [aspectRatio]
 * @property {{ stress?: number, groups?: number, extent?: number }} [weights]
 * @property {number} [slack]
 * @property {number} [spacing]
 * @property {number} [layerSpacing]
 * @property {boolean} [writtenOrder]
 * @property {boolean} [mergeEdges]
 * @property {Compress} [compress]
 * @property {{ module?: number, edge?: number, crossing?: number }} [compressWeights]
 * @property {number} [stability]
 * @property {boolean} [keepOrigin]
 * @property {"orthogonal" | "straight" | "curved"} [routing]
 * @property {"crossings" | "planarity" | "crossings-then-planarity" | "planarity-then-crossings"} [minimize]
 * @property {"aca" | "none" | "node-snap" | "grid-snap" | "node-grid-snap" | "aca-grid-snap"} [align]
 * @property {"auto" | "scale" | "force-scan" | "quadratic" | "local-search" | "lagrangian"} [method]
 * @property {boolean} [keepOrder]
 * @property {number} [shrink]
 * @property {number} [wrapWidth]
 */

/**
 * @typedef {object} Layout
 * @property {number} width
 * @property {number} height
 * @property {Point} [origin] Where `width` and `height` count from, if coordinates reach below 0.
 * @property {boolean} directed
 * @property {string} [title]
 * @property {{ cols: number, rows: number, aspect: number }} [grid]
 * @property {(Pick<Node, "id" | "label" | "shape" | "style" | "data" | "portOrder" | "table" | "labelSize" | "labelSide" | "outsideLabel"> & Box &
 *   { cell?: Cell, labelBox?: Box, ports?: PlacedPort[], fields?: (Pick<Field, "align" | "bold" | "joined" | "style"> & Box & { text: string })[] })[]} nodes
 * @property {(Omit<Group, "ports"> & Box & { labelBox?: Box, cell?: Cell, generated?: boolean, ports?: PlacedPort[] })[]} groups
 * @property {(Edge & { id: string, points: Point[], curve?: Point[], labelBox?: Box, backward?: boolean, nonPlanar?: boolean,
 *   represents?: string[], sourceLabelBox?: Box, targetLabelBox?: Box, junctions?: Point[] })[]} edges
 * @property {LayoutOptions} [options] All that were in effect but `timeLimitMs`, with the algorithm that drew it.
 * @property {{ status: "optimal" | "feasible", solver: Solver, objective: number, lowerBound: number,
 *   stoppedBy: "proof" | "effort" | "time" | "client", elapsedMs: number }} solve
 * @property {{ method: Compress, status: "optimal" | "feasible", edgesBefore: number, edgesAfter: number,
 *   modules: number, borderCrossings: number, objective: number }} [compression]
 * @property {{ crossings: number, bends: number, edgeLength: number }} metrics
 * @property {{ pStress: number, edgesThroughNodes: number, alignedEdges: number, angularResolution: number,
 *   obliqueness: number, gridPlacement: number }} [aesthetics]
 * @property {string[]} warnings
 */

/**
 * @typedef {{ pointer: string, detail: string, line?: number, column?: number }} Fault
 * @typedef {{ status: number, title: string, detail: string, errors: Fault[] }} Problem
 * @typedef {{ elapsedMs: number, objective?: number, lowerBound?: number }} Progress
 */

/**
 * @typedef {object} Job
 * @property {string} id
 * @property {"queued" | "running" | "succeeded" | "failed" | "cancelled"} status
 * @property {boolean} cached
 * @property {string} createdAt
 * @property {Progress} progress
 * @property {Layout} [result]
 * @property {Problem} [error]
 */

/**
 * A token or, outside browsers, an API key. A function is asked at the start of each layout, and with `renew` after a 401.
 * @typedef {string | ((request: { renew: boolean }) => string | Promise<string>)} Token
 */

/**
 * @typedef {object} CallOptions
 * @property {string} [url] The service; `http://127.0.0.1:8080` without it.
 * @property {Token} [token] For a service that has API keys.
 * @property {InputFormat} [from] The graph's format; recognised from its content without it.
 * @property {AbortSignal} [signal] Cancels the job, and rejects with the signal's reason.
 * @property {(progress: Progress) => void} [onProgress]
 * @property {(layout: Layout) => void} [onLayout] Called with each better layout while the job runs.
 * @property {number} [retries] How often to try again when the service is busy or away; 3 without it.
 * @property {Record<string, string>} [headers]
 * @property {typeof fetch} [fetch]
 *
 * @typedef {LayoutOptions & CallOptions} Options
 */

export {};
