// The cost breakdown and the convergence curve.

function drawCosts(index) {
  const route = plan.routes[index];
  const rows = (route ?? plan).costs.map(([name, amount, percent]) => {
    const bar = html("div", { style: `width: ${percent}%` });
    const cells = [textCell(name), html("td", { class: "share" }, bar), html("td", {}, amount)];
    return html("tr", route ? tint(route) : {}, cells);
  });
  byId("costs-title").textContent = route ? `Cost of route ${index + 1}` : "Cost";
  replace(byId("costs"), [html("tbody", {}, rows)]);
}

function drawConvergence() {
  byId("convergence-card").hidden = !plan.convergence;
  if (!plan.convergence) return;
  const { points, seconds, costs } = plan.convergence;
  const x = (percent) => 64 + 3.4 * percent, y = (percent) => 190 - 1.8 * percent;
  const steps = points.map(([time, cost], k) => (k ? `H${x(time)}V${y(cost)}` : `M${x(time)} ${y(cost)}`));
  replace(byId("convergence"), [
    costs.flatMap(([at, label]) => [
      svg("line", { class: "grid", x1: x(0), x2: x(100), y1: y(at), y2: y(at) }),
      svg("text", { x: x(0) - 8, y: y(at) + 4, "text-anchor": "end" }, label),
    ]),
    seconds.map(([at, label]) => svg("text", { x: x(at), y: 210, "text-anchor": "middle" }, `${label} s`)),
    svg("path", { class: "curve", d: steps.join("") }),
    svg("circle", { class: "curve", cx: x(points.at(-1)[0]), cy: y(points.at(-1)[1]), r: 2 }),
  ]);
}
