/** A picture as plain data, which any renderer can draw. */
export type Figure = LineFigure | FieldFigure

export interface Axis {
  label: string
  log?: boolean
  /** The values at the two ends. By default, whatever shows all the data. */
  range?: readonly [number, number]
}

/** A point that is not finite, or not positive on a log axis, leaves a gap. */
export interface Series {
  /** An empty label keeps the series out of the legend. */
  label: string
  x: ArrayLike<number>
  y: ArrayLike<number>
  /** `line` by default. `steps` holds each y until the next x; `bars` are centred on their x. */
  style?: 'line' | 'dashed' | 'steps' | 'points' | 'bars'
  /** Half-width of a band about y, such as a standard deviation. Points and bars get error bars. */
  spread?: ArrayLike<number>
  /** Index into the palette, so that a reference can share its curve's colour. By default, the series' own index. */
  color?: number
}

export interface LineFigure {
  kind: 'lines'
  title: string
  x: Axis
  y: Axis
  series: readonly Series[]
}

export interface FieldFigure {
  kind: 'field'
  title: string
  /** Both axes are linear and have a range: the domain, which is drawn to equal scale. */
  x: Axis
  y: Axis
  /** The label of the colour bar. */
  label: string
  points: {
    x: ArrayLike<number>
    y: ArrayLike<number>
    value: ArrayLike<number>
    /** The local spacing, in the units of x and y. */
    size: ArrayLike<number>
  }
  /** `filled`, the default, gives each place the colour of the nearest point within about its size. `dots` are discs. */
  style?: 'filled' | 'dots'
  /** The values at the ends of the colour bar. By default, whatever shows all the values. */
  range?: readonly [number, number]
  /** Small dots drawn on top, such as molecules. */
  markers?: readonly { label: string; x: ArrayLike<number>; y: ArrayLike<number> }[]
}
