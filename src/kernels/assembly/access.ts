/* @inline */ export function float(array: usize, i: i32): f64 {
  return load<f64>(array + (usize(i) << 3))
}

/* @inline */ export function setFloat(array: usize, i: i32, value: f64): void {
  store<f64>(array + (usize(i) << 3), value)
}

/* @inline */ export function addFloat(array: usize, i: i32, value: f64): void {
  setFloat(array, i, float(array, i) + value)
}

/** Items i and i + 1. */
/* @inline */ export function floats(array: usize, i: i32): v128 {
  return v128.load(array + (usize(i) << 3))
}

/** Items i and j. */
/* @inline */ export function gathered(array: usize, i: i32, j: i32): v128 {
  return v128.load_lane<f64>(array + (usize(j) << 3), v128.load_zero<f64>(array + (usize(i) << 3)), 1)
}

/* @inline */ export function integer(array: usize, i: i32): i32 {
  return load<i32>(array + (usize(i) << 2))
}

/* @inline */ export function setInteger(array: usize, i: i32, value: i32): void {
  store<i32>(array + (usize(i) << 2), value)
}

/* @inline */ export function laneSum(vector: v128): f64 {
  return f64x2.extract_lane(vector, 0) + f64x2.extract_lane(vector, 1)
}
