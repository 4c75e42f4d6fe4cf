// The types that the page's scripts share. This file is only for the type checker, and is not exported.
/* exported SCENE */

/** @typedef {[number, number, number]} Point Metres: x is front, y left and z up. */

/** @typedef {{position: Point, yaw: number}} Pose The yaw is in degrees, and grows to the left. */

/**
 * @typedef {object} Source
 * @property {string} name Any text.
 * @property {Point} position
 * @property {[number, Point][]} path Seconds and places; empty if it stays.
 * @property {boolean} isPlaneWave Its stem is then the pressure at the origin, and otherwise that a metre from it.
 * @property {number} from The second at which it starts.
 * @property {number} to That at which it ends.
 * @property {number} gain An amplitude.
 * @property {number[]} levels Its stem's root mean square through the scene.
 */

/** @typedef {{position: Point, gain: number, levels: number[]}} Bed */

/**
 * @typedef {object} Scene What PageDescription.cs writes. Its parts are its sources, and then its beds.
 * @property {string} title
 * @property {number} sampleRate
 * @property {number} length Frames.
 * @property {number} speedOfSound
 * @property {number} sourceRadius The metres within which a source's level stops rising and its direction fades.
 * @property {number} bedFadeWidth A bed is silent when it is this many metres farther than the nearest.
 * @property {number} edgeSeconds Those in which a source fades in and out.
 * @property {{frames: number, margin: number, delay: number}} chunk As in Chunks.cs.
 * @property {Source[]} sources
 * @property {Bed[]} beds
 * @property {Point[]} spheres
 * @property {number} latency The frames by which the filters are late.
 * @property {[string, string][]} filters For each AmbiX channel, its filter to each ear, as floats in base 64.
 */

/** @typedef {{patterns: number[][], opus: string}} CodedPart One part through one chunk, as its components. */

/** Declared by scene.js. */
const SCENE = /** @type {Scene} */ ({});
