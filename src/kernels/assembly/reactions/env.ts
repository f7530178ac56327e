// What each instance of the firing engine is linked with. The file's name is that of the imports' module.

/** Evaluates one of the network's compiled formulas. */
export declare function formula(id: i32, values: usize, bounds: usize): f64

/** The address of `bytes` zeroed bytes, which last as long as the instance. */
export declare function allocate(bytes: usize): usize
