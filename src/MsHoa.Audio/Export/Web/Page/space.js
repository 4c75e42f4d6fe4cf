/* exported between, clamp, difference, distance, placeOf, planeWaveGains, radians */

/** @type {(value: number, least: number, most: number) => number} */
const clamp = (value, least, most) => Math.min(most, Math.max(least, value));

/** @type {(degrees: number) => number} */
const radians = degrees => degrees * Math.PI / 180;

/** @type {(one: Point, other: Point) => Point} */
const difference = (one, other) => [one[0] - other[0], one[1] - other[1], one[2] - other[2]];

/** @type {(one: Point, other: Point) => number} */
const distance = (one, other) => Math.hypot(...difference(one, other));

/** @type {(from: Point, to: Point, part: number) => Point} */
const between = (from, to, part) => /** @type {Point} */ (from.map((start, axis) => start + part * (to[axis] - start)));

/**
 * Where a source is at a second.
 * @param {Source} source
 * @param {number} seconds
 * @returns {Point}
 */
function placeOf({ path, position }, seconds) {
    let later = 0;
    for (let end = path.length; later < end;) {
        const middle = (later + end) >> 1;
        [later, end] = path[middle][0] <= seconds ? [middle + 1, end] : [later, middle];
    }

    if (later === 0 || later === path.length) {
        return path[Math.max(0, later - 1)]?.[1] ?? position;
    }

    const [[start, from], [stop, to]] = [path[later - 1], path[later]];
    return between(from, to, (seconds - start) / (stop - start));
}

/**
 * The AmbiX gains of a plane wave: real harmonics in ACN order, with Schmidt's normalisation.
 * @param {Point} way Towards where it comes from, of any length.
 * @param {number} order
 * @returns {Float32Array}
 */
function planeWaveGains([x, y, z], order) {
    const gains = new Float32Array((order + 1) ** 2);
    const [azimuth, elevation] = [Math.atan2(y, x), Math.atan2(z, Math.hypot(x, y))];
    for (let m = 0, diagonal = 1; m <= order; m++) {
        diagonal *= m === 0 ? 1 : Math.cos(elevation) * (m === 1 ? 1 : Math.sqrt(1 - 1 / (2 * m)));
        for (let n = m, legendre = diagonal, below = 0; n <= order; n++) {
            gains[n * n + n - m] = legendre * Math.sin(m * azimuth);
            gains[n * n + n + m] = legendre * Math.cos(m * azimuth);
            const above = (2 * n + 1) * Math.sin(elevation) * legendre - Math.sqrt(n * n - m * m) * below;
            [below, legendre] = [legendre, above / Math.sqrt((n + 1) ** 2 - m * m)];
        }
    }

    return gains;
}
