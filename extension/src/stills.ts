/**
 * Shows a widget's saved picture whenever no kernel stands behind it.
 *
 * The widget manager's renderer is left in place, hidden, because it may yet find its model.
 */

import { type Cell, CodeCell } from "@jupyterlab/cells";
import type { NotebookPanel } from "@jupyterlab/notebook";
import { type IRenderMimeRegistry, MimeModel } from "@jupyterlab/rendermime";
import { Panel, type Widget } from "@lumino/widgets";

const WIDGET = "application/vnd.jupyter.widget-view+json";
const STILL = "text/html";

const watched = new WeakSet<Widget>();

export function showStills({ content }: NotebookPanel): void {
  const watchCells = () => content.widgets.forEach(watchCell);
  content.modelContentChanged.connect(watchCells);
  watchCells();
}

function watchCell(cell: Cell): void {
  if (!(cell instanceof CodeCell) || watched.has(cell)) {
    return;
  }
  watched.add(cell);
  const area = cell.outputArea;
  const watchOutputs = () =>
    area.widgets.forEach((row, index) => {
      const output = area.model.get(index);
      if (!(row instanceof Panel) || !output?.trusted || !output.data[WIDGET]) {
        return; // An untrusted notebook shows the picture by itself.
      }
      const renderer = row.widgets.find((widget) => "renderModel" in widget);
      const html = output.data[STILL];
      if (renderer && html && !watched.has(renderer)) {
        watched.add(renderer);
        const starting = cell.model.executionState === "running";
        standIn(renderer, () => still(area.rendermime, String(html)), starting);
      }
    });
  // The output area connected first, so its widgets exist by the time that we hear of them.
  area.model.changed.connect(watchOutputs, cell);
  area.model.stateChanged.connect(watchOutputs, cell);
  watchOutputs();
}

/** Swap a renderer and its still as the widget comes and goes. */
function standIn(renderer: Widget, makeStill: () => Widget, starting: boolean): void {
  if (!(renderer instanceof Panel)) {
    return; // Without a widget manager, the renderer is the picture.
  }
  let shown: Widget | undefined;
  const update = () => {
    const view = renderer.widgets[0]?.node;
    if (view) {
      observer.observe(view, { attributeFilter: ["class"] });
    }
    // The manager gives the renderer this class when it fails. Until then, a widget that has
    // just been run is on its way, and its picture would only flicker.
    const failed = renderer.hasClass("jupyter-widgets");
    const dead = view
      ? view.classList.contains("jupyter-widgets-disconnected")
      : !renderer.isHidden && (failed || !starting);
    if (dead && !shown) {
      shown = makeStill();
      (renderer.parent as Panel).addWidget(shown);
    } else if (!dead) {
      shown?.dispose();
      shown = undefined;
    }
    // A data attribute, as changing the class would wake the observer again.
    renderer.node.toggleAttribute("data-epw-replaced", dead);
  };
  const observer = new MutationObserver(update);
  observer.observe(renderer.node, { childList: true, attributeFilter: ["class"] });
  renderer.disposed.connect(() => {
    observer.disconnect();
    shown?.dispose();
  });
  update();
}

function still(rendermime: IRenderMimeRegistry, html: string): Widget {
  const picture = rendermime.createRenderer(STILL);
  void picture.renderModel(new MimeModel({ data: { [STILL]: html }, trusted: true }));
  picture.node.classList.add("jp-OutputArea-output", "epw-still");
  return picture;
}
