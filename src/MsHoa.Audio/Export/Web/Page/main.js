/**
 * Says in words where the listener is, for those who cannot see the plan too.
 * @type {(pose: Pose, seconds: number) => string}
 */
function whereabouts({ position, yaw }, seconds) {
    const SIDES = ["ahead", "ahead on your left", "on your left", "behind on your left", "behind you", "behind on your right",
        "on your right", "ahead on your right"];
    const ways = SCENE.sources.filter(source => !source.isPlaneWave)
        .map(source => ({ name: source.name, way: difference(placeOf(source, seconds), position) }));
    const nearest = ways.sort((one, other) => Math.hypot(...one.way) - Math.hypot(...other.way))[0];
    if (!nearest) {
        return "";
    }

    const turns = (Math.atan2(nearest.way[1], nearest.way[0]) - radians(yaw)) / (2 * Math.PI);
    const side = SIDES[Math.round((turns - Math.floor(turns)) * SIDES.length) % SIDES.length];
    return `${Math.hypot(...nearest.way).toFixed(1)} m ${side}: ${nearest.name}`;
}

function start() {
    /** A page that was hidden has no frames meanwhile, which must not count as one long step. */
    const LONGEST_FRAME_SECONDS = 0.1;
    const [where, trouble] = ["#where", "#trouble"].map(id => element(id, HTMLElement));
    document.title = element("#title", HTMLElement).textContent = SCENE.title;

    const plan = new Plan();
    const pose = { position: plan.start, yaw: 0 };
    const player = new Player(pose, failure => Object.assign(trouble, { textContent: failure.message, hidden: false }));
    const [walking, tracks, transport] = [new Walking(plan, pose), new Tracks(player.gains), new Transport(player)];
    Object.assign(window, { mshoa: { render: renderOffline } });

    let last = performance.now();
    requestAnimationFrame(function show(now) {
        const seconds = clamp((now - last) / 1000, 0, LONGEST_FRAME_SECONDS);
        last = now;
        walking.advance(seconds);
        tracks.show(player.levels, seconds);
        transport.show();
        plan.show(pose, player.time, tracks.meters, player.gains);

        // A screen reader waits for the end of a walk.
        const words = whereabouts(pose, player.time);
        where.setAttribute("aria-busy", `${walking.isBusy}`);
        if (words !== where.textContent) {
            where.textContent = words;
        }

        requestAnimationFrame(show);
    });
}

start();
