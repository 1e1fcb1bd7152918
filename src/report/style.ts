export const STYLE = `
body { margin: 0 auto; max-width: 1120px; padding: 24px; font: 15px/1.45 system-ui, sans-serif; color: #1c2330; background: #fff }
h1, h2, h3, p, figure, dl, dd { margin: 0; overflow-wrap: anywhere }
h1 { font-size: 28px }
h2 { font-size: 20px }
h3, summary { font-size: 15px; font-weight: 600; margin-bottom: 6px }
header p, figcaption, dt { color: #566074 }
nav { display: flex; flex-wrap: wrap; gap: 4px 20px; margin-top: 12px }
a { color: #2f55b8; text-decoration: none }
a:hover { text-decoration: underline }
aside { margin-top: 24px; padding: 12px 16px; background: #fff8e6; border-left: 4px solid #d99a00 }
aside h2 { font-size: 15px }
aside ul { margin: 4px 0 0; padding-left: 20px; max-height: 240px; overflow: auto; overflow-wrap: anywhere }
section { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 20px 40px; margin-top: 32px; padding-top: 20px; border-top: 1px solid #dde1e8 }
.wide { grid-column: 1 / -1 }
figure { break-inside: avoid }
figcaption { font-size: 13px; margin-top: 6px }
dl { display: flex; flex-wrap: wrap; gap: 12px }
dl div { flex: 1 1 120px; padding: 10px 14px; background: #f3f5f9; border-radius: 6px }
dt { font-size: 13px }
dd { font-size: 22px; font-weight: 600 }
.legend { display: flex; flex-wrap: wrap; gap: 2px 14px; font-size: 12px; margin-bottom: 4px }
.legend span { display: inline-flex; align-items: center; gap: 5px }
.legend i { width: 11px; height: 11px; border-radius: 2px; print-color-adjust: exact }
.legend .ramp { width: 160px }
.scroll { max-height: 480px; overflow: auto }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: 3px 12px; text-align: left; overflow-wrap: normal; border-bottom: 1px solid #e8ebf0 }
th { position: sticky; top: 0; background: #f3f5f9 }
.number { text-align: right }
td.number { white-space: nowrap }
summary { cursor: pointer; margin-bottom: 0 }
details[open] summary { margin-bottom: 6px }
@media (max-width: 760px) { section { grid-template-columns: minmax(0, 1fr) } }
@media print { .scroll, aside ul { max-height: none } }
`;
