// Shows one of the networks that explorer.py has embedded. Nothing is computed or fetched here.
document.querySelectorAll(".nr-explorer:has(.nr-waiting)").forEach((root) => {
  const find = (selector) => root.querySelector(selector);
  const data = JSON.parse(find("script").textContent);
  find(".nr-waiting").outerHTML = data.markup;
  find("form").addEventListener("submit", (event) => event.preventDefault());
  const methods = Object.keys(data.colours);
  const SIDE = 400; // of a drawing
  const START = { alpha: 1, gamma_a: 0.7, gamma_l: 0.7 };
  let method = methods[0];
  let market = data.markets[0];

  function add(parent, tag, attributes = {}, text = "") {
    const node = document.createElementNS(parent.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  function ranks(amounts) {
    const order = [...amounts.keys()].sort((i, j) => amounts[j] - amounts[i]);
    return amounts.map((_, bank) => order.indexOf(bank));
  }

  // A slider's position is an index into the values that were computed.
  const sliders = Object.keys(START).map((name) => {
    const values = [...new Set(market.views.map((view) => view[name]))].sort((a, b) => a - b);
    const distances = values.map((value) => Math.abs(value - START[name]));
    const input = find(`input[name=${name}]`);
    Object.assign(input, { min: 0, max: values.length - 1, step: 1 });
    input.value = distances.indexOf(Math.min(...distances));
    input.addEventListener("input", update);
    return { name, values, input };
  });

  function addChoices(name, labels, choose) {
    const group = find(`fieldset[name=${name}s]`);
    if (labels.length === 1 && !labels[0]) return group.remove();
    labels.forEach((text, k) => {
      const label = add(group, "label");
      const input = add(label, "input", { type: "radio", name, value: text });
      input.checked = k === 0;
      input.addEventListener("change", () => {
        choose(k);
        update();
      });
      label.append(` ${text}`);
    });
  }
  addChoices("market", data.markets.map(({ label }) => label), (k) => (market = data.markets[k]));
  addChoices("method", methods, (k) => (method = methods[k]));

  // JupyterLab would otherwise take the arrow keys for itself.
  for (const input of root.querySelectorAll("input")) input.dataset.lmSuppressShortcuts = true;

  function readSetting() {
    const setting = {};
    for (const { name, values, input } of sliders) {
      input.disabled = { gamma_a: 0, gamma_l: 1, alpha: NaN }[name] === setting.alpha;
      setting[name] = input.disabled ? 1 : values[input.value];
      const text = input.disabled ? "unused" : setting[name];
      input.setAttribute("aria-valuetext", text);
      input.parentNode.querySelector("b").textContent = text;
    }
    return setting;
  }

  function linkText(view, k) {
    const [lender, borrower] = [view.lenders[k], view.borrowers[k]].map((i) => market.names[i]);
    return `${lender} lends ${view.amounts[k].toLocaleString("en-GB")} to ${borrower}`;
  }

  function clear(svg, box, description) {
    svg.replaceChildren();
    svg.setAttribute("viewBox", box.join(" "));
    svg.setAttribute("aria-label", description);
    return svg;
  }

  function drawMatrix(view) {
    const box = [-28, -28, SIDE + 36, SIDE + 36];
    const svg = clear(find(".nr-matrix"), box, `Adjacency matrix with ${view.lenders.length} links`);
    const [rows, columns] = [market.assets, market.liabilities].map(ranks);
    const cell = SIDE / market.names.length;
    add(svg, "rect", { width: SIDE, height: SIDE, fill: "none", stroke: "#999" });
    add(svg, "text", { x: SIDE / 2, y: -8 }, "Borrowers, from largest to smallest");
    const turned = { x: -SIDE / 2, y: -8, transform: "rotate(-90)" };
    add(svg, "text", turned, "Lenders, largest at the top");
    view.lenders.forEach((lender, k) => {
      const place = { x: columns[view.borrowers[k]] * cell - 1, y: rows[lender] * cell - 1 };
      const mark = add(svg, "rect", { ...place, width: cell + 2, height: cell + 2, fill: data.colours[method] });
      add(mark, "title", {}, linkText(view, k));
    });
  }

  function drawGraph(view) {
    const reach = data.scale + 17;
    const box = [-reach, -reach, 2 * reach, 2 * reach];
    const svg = clear(find(".nr-graph"), box, `Network with ${view.lenders.length} links`);
    const sizes = market.assets.map((lent, bank) => lent + market.liabilities[bank]);
    const largest = Math.max(...sizes);
    const [plain, lending, borrowing] = data.roles;
    const [hubLenders, hubBorrowers] = view.hubs;
    const [below, above] = [add(svg, "g"), add(svg, "g")];
    view.lenders.forEach((lender, k) => {
      const [[x1, y1], [x2, y2]] = [lender, view.borrowers[k]].map((bank) => view.positions[bank]);
      const ofBorrower = hubBorrowers.includes(view.borrowers[k]) ? borrowing : plain;
      const stroke = hubLenders.includes(lender) ? lending : ofBorrower;
      const line = add(stroke === plain ? below : above, "line", { x1, y1: -y1, x2, y2: -y2, stroke });
      add(line, "title", {}, linkText(view, k));
    });
    view.positions.forEach(([x, y], bank) => {
      const [out, into] = [view.lenders, view.borrowers].map((ends) => ends.filter((i) => i === bank).length);
      const hub = hubLenders.includes(bank) || hubBorrowers.includes(bank);
      const fill = hub ? (out >= into ? lending : borrowing) : plain;
      const r = 2.5 + (hub ? 12 : 7) * Math.sqrt(sizes[bank] / largest);
      const disc = add(svg, "circle", { cx: x, cy: -y, r, fill, stroke: "#fff" });
      add(disc, "title", {}, `${market.names[bank]} lends to ${out} and borrows from ${into}`);
    });
  }

  function fillTable(views) {
    const look = (view) => ({ class: view.method === method ? "nr-chosen" : "" });
    find("thead").replaceChildren();
    find("tbody").replaceChildren();
    const header = add(find("thead"), "tr");
    add(header, "th", { scope: "col" }, "Statistic");
    for (const view of views) add(header, "th", { scope: "col", ...look(view) }, view.method);
    data.labels.forEach((label, k) => {
      const row = add(find("tbody"), "tr");
      add(row, "th", { scope: "row" }, label);
      for (const view of views) add(row, "td", look(view), view.statistics[k]);
    });
  }

  function update() {
    const setting = Object.entries(readSetting());
    const views = market.views.filter((view) => setting.every(([name, value]) => view[name] === value));
    const view = views.find((candidate) => candidate.method === method);
    fillTable(views);
    find(".nr-drawings").style.visibility = view ? "visible" : "hidden";
    const finding = view
      ? `${method} finds ${view.lenders.length} links that cost ${view.statistics[0]}.`
      : `${method} was not run at this setting.`;
    find(".nr-status").textContent = market.label ? `${market.label}: ${finding}` : finding;
    if (!view) return;
    drawMatrix(view);
    drawGraph(view);
  }

  update();
});
