/**
 * ELK JSON and the interface of elkjs, under the names that code for elkjs imports.
 *
 * @typedef {{ [key: string]: string }} LayoutOptions
 * @typedef {{ x: number, y: number }} ElkPoint
 * @typedef {{ id?: string, labels?: ElkLabel[], layoutOptions?: LayoutOptions }} ElkGraphElement
 * @typedef {ElkGraphElement & { x?: number, y?: number, width?: number, height?: number }} ElkShape
 * @typedef {ElkShape & { id: string, children?: ElkNode[], ports?: ElkPort[], edges?: ElkExtendedEdge[] }} ElkNode
 * @typedef {ElkShape & { id: string }} ElkPort
 * @typedef {ElkShape & { text?: string }} ElkLabel
 * @typedef {ElkGraphElement & { id: string, container?: string, junctionPoints?: ElkPoint[] }} ElkEdge
 * @typedef {ElkEdge & { sources: string[], targets: string[], sections?: ElkEdgeSection[] }} ElkExtendedEdge
 * @typedef {ElkEdge & { source: string, target: string, sourcePort?: string, targetPort?: string, sourcePoint?: ElkPoint,
 *   targetPoint?: ElkPoint, bendPoints?: ElkPoint[] }} ElkPrimitiveEdge
 * @typedef {ElkGraphElement & { id: string, startPoint: ElkPoint, endPoint: ElkPoint, bendPoints?: ElkPoint[],
 *   incomingShape?: string, outgoingShape?: string, incomingSections?: string[], outgoingSections?: string[] }} ElkEdgeSection
 * @typedef {{ layoutOptions?: LayoutOptions, logging?: boolean, measureExecutionTime?: boolean }} ElkLayoutArguments
 * @typedef {{ defaultLayoutOptions?: LayoutOptions, algorithms?: string[], workerUrl?: string,
 *   workerFactory?: (url?: string) => unknown }} ELKConstructorArguments
 * @typedef {{ id?: string, name?: string, description?: string }} ElkCommonDescription
 * @typedef {ElkCommonDescription & { category?: string, knownOptions?: string[], supportedFeatures?: string[] }} ElkLayoutAlgorithmDescription
 * @typedef {ElkCommonDescription & { group?: string, type?: string, targets?: string[] }} ElkLayoutOptionDescription
 * @typedef {ElkCommonDescription & { knownLayouters?: string[] }} ElkLayoutCategoryDescription
 */

export {};
