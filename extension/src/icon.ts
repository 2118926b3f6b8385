import { LabIcon } from "@jupyterlab/ui-components";

/** An epidemic curve on its axes. */
export const courseIcon = new LabIcon({
  name: "epiwidgets:course",
  svgstr: `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">
    <g class="jp-icon3" fill="#616161">
      <path d="M2 3h2v17h18v2H2z"/>
      <path d="M5 18.5c4 0 4-13 7-13s3.5 11.5 10 12v1z"/>
    </g>
  </svg>`,
});
