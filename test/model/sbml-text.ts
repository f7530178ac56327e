// Short ways to write SBML.

/** MathML from prefix notation: `(times k (f A 2))`. `f` and `g` are functions, and `<...>` stands as it is. */
export function mathml(text) {
  const symbol = (name) => `<csymbol definitionURL="http://www.sbml.org/sbml/symbols/${name}">x</csymbol>`
  return text.replace(/<(\w+)[^>]*?(?:\/>|>.*?<\/\1>)|\(\w+|\)|[\w.-]+/g, (word) => {
    if (word.startsWith('<')) return word
    if (word === ')') return '</apply>'
    const name = word.slice(1)
    if (['(rateOf', '(delay'].includes(word)) return `<apply>${symbol(name)}`
    if (word.startsWith('(')) return name.length === 1 ? `<apply><ci>${name}</ci>` : `<apply><${name}/>`
    if (['TIME', 'AVOGADRO'].includes(word)) return symbol(word.toLowerCase())
    return /^[\d-]/.test(word) ? `<cn> ${word} </cn>` : `<ci> ${word} </ci>`
  })
}

const MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML">'
export const math = (text) => `${MATH}${mathml(text)}</math>`

export const lambda = (id, names, body) =>
  `<functionDefinition id="${id}">${MATH}<lambda>${names.map((name) => `<bvar><ci>${name}</ci></bvar>`).join('')}
  ${mathml(body)}</lambda></math></functionDefinition>`

export const parameter = (id, value?) => `<parameter id="${id}"${value === undefined ? '' : ` value="${value}"`}/>`
export const species = (id, attributes = '') => `<species id="${id}" compartment="V" ${attributes}/>`
export const initially = (id, text) => `<initialAssignment symbol="${id}">${math(text)}</initialAssignment>`
export const always = (id, text) => `<assignmentRule variable="${id}">${math(text)}</assignmentRule>`
export const changing = (id, text) => `<rateRule variable="${id}">${math(text)}</rateRule>`
export const assigning = (id, text) => `<eventAssignment variable="${id}">${math(text)}</eventAssignment>`

export function reaction(id, reactants, products, law, locals = '') {
  const side = (list) =>
    list.map((each) => (each.startsWith('<') ? each : `<speciesReference species="${each}"/>`)).join('')
  return `<reaction id="${id}"><listOfReactants>${side(reactants)}</listOfReactants>
    <listOfProducts>${side(products)}</listOfProducts><kineticLaw>${math(law)}${locals}</kineticLaw></reaction>`
}

/** A document whose `lists` are named without their `listOf`. It has a compartment V of size 2, unless they say otherwise. */
export function sbml(lists, { level = 3, root = '', model = '' } = {}) {
  const body = Object.entries({ Compartments: '<compartment id="V" size="2"/>', ...lists })
    .map(([name, items]) => `<listOf${name}>${[items].flat().join('')}</listOf${name}>`)
    .join('\n')
  const namespace = `http://www.sbml.org/sbml/level${level}/version2${level === 3 ? '/core' : ''}`
  return `<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="${namespace}" level="${level}" version="2" ${root}>
<model id="m" ${model}>
${body}
</model>
</sbml>`
}
