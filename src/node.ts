export type { Table } from './io/csv.ts'
export type { Figure } from './io/figure.ts'
export { loadModel, saveCsv, savePng } from './io/files.ts'
export { courseFigure, courseTable, fieldFigure, particleTable } from './io/pictures.ts'
