// What type declarations promise. It goes by structure, so that moving or renaming an inner type changes nothing.
import ts from "typescript";
import { needs, offers } from "./facts.ts";

/** Whether the caller supplies a value or receives it. A callback's parameters turn this round. */
type Side = "in" | "out";

const HIDDEN = ts.ModifierFlags.Private | ts.ModifierFlags.Protected;
const isPublic = (node: ts.Declaration | undefined): boolean => !node || !(ts.getCombinedModifierFlags(node) & HIDDEN);

/** A type that is computed from a type parameter has no structure yet, so its text has to stand for it. */
function formulaOf(type: ts.Type): ts.Node | undefined {
  if (type.flags & ts.TypeFlags.Conditional) return (type as ts.ConditionalType).root.node;
  const isMapped = type.flags & ts.TypeFlags.Object && (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Mapped;
  return isMapped && type.aliasTypeArguments?.[0].isTypeParameter() ? type.symbol.declarations?.[0] : undefined;
}

class Reader {
  readonly facts = new Set<string>();
  readonly #program: ts.Program;
  readonly #checker: ts.TypeChecker;
  /** Exported types. Each is described once for each side that it is used on, and named elsewhere. */
  readonly #names = new Map<ts.Type, string>();
  readonly #described = new Set<string>();
  readonly #open = new Set<ts.Type>();

  constructor(program: ts.Program) {
    this.#program = program;
    this.#checker = program.getTypeChecker();
  }

  read(entries: Readonly<Record<string, string>>): void {
    const checker = this.#checker;
    const exports = Object.entries(entries).flatMap(([entry, file]) => this.#exportsOf(entry, this.#moduleOf(file)));
    const types = exports.filter(([, symbol]) => symbol.flags & ts.SymbolFlags.Type);
    for (const [place, symbol] of types.toReversed()) this.#names.set(checker.getDeclaredTypeOfSymbol(symbol), place);
    for (const [place, symbol] of types) this.#walk(checker.getDeclaredTypeOfSymbol(symbol), `type ${place}`, "out");
    for (const [place, symbol, typeOnly] of exports) {
      if (symbol.flags & ts.SymbolFlags.Value && !typeOnly) this.#walk(checker.getTypeOfSymbol(symbol), place, "out");
    }
  }

  #moduleOf(file: string): ts.Symbol {
    return this.#checker.getSymbolAtLocation(this.#program.getSourceFile(file) as ts.Node) as ts.Symbol;
  }

  #exportsOf(place: string, module: ts.Symbol): [place: string, symbol: ts.Symbol, typeOnly: boolean][] {
    const exports = this.#checker.getExportsOfModule(module).toSorted((a, b) => (a.name < b.name ? -1 : 1));
    return exports.flatMap((exported) => {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? this.#checker.getAliasedSymbol(exported) : exported;
      const name = `${place}.${exported.name}`;
      const typeOnly = (exported.declarations ?? []).some(ts.isTypeOnlyImportOrExportDeclaration);
      return symbol.flags & ts.SymbolFlags.ValueModule ? this.#exportsOf(name, symbol) : [[name, symbol, typeOnly]];
    });
  }

  /** Whether it is the language's or the runtime's own, such as a Promise. */
  #isBuiltIn(symbol: ts.Symbol | undefined): boolean {
    const files = symbol?.declarations?.map((node) => node.getSourceFile()) ?? [];
    const builtIn = (file: ts.SourceFile): boolean => /\/node_modules\/(typescript|@types)\//.test(file.fileName);
    return !symbol?.name.startsWith("__") && files.some(builtIn);
  }

  #note(place: string, what: string, side: Side): void {
    this.facts.add(offers(place, what));
    // One more kind of output breaks callers. One more error code, or other constant, does not.
    if (side === "out" && /^(undefined|null|string|number|bigint)$/.test(what)) {
      this.facts.add(needs(place, `care for ${what}`));
    }
  }

  #walk(type: ts.Type, place: string, side: Side): void {
    const name = this.#names.get(type);
    if (name === undefined) {
      this.#describe(type, place, side);
      return;
    }
    this.#note(place, name, side);
    // Callers only ever hand back the instances that they were given.
    const own = type.isClass() ? "out" : side;
    if (this.#described.has(`${name}:${own}`)) return;
    this.#described.add(`${name}:${own}`);
    this.#describe(type, `${name}:${own}`, own);
  }

  #describe(type: ts.Type, place: string, side: Side): void {
    const checker = this.#checker;
    const { target } = type as ts.TypeReference;
    const formula = formulaOf(type);
    if (type.isUnion()) {
      for (const member of type.types) for (const tag of this.#tagsOf(member)) this.#walk(member, place + tag, side);
    } else if (type.isTypeParameter()) {
      this.#walk(type.getConstraint() ?? checker.getUnknownType(), place, side);
    } else if (formula) {
      this.#note(place, formula.getText().replace(/\s+/g, " ").replace(/\$\d+/g, ""), side);
    } else if (!(type.flags & ts.TypeFlags.Object || type.isIntersection())) {
      this.#note(place, checker.typeToString(type), side);
    } else if (
      this.#isBuiltIn(type.symbol) ||
      checker.isTupleType(type) ||
      (target !== type && this.#names.has(target))
    ) {
      this.#note(place, this.#names.get(target) ?? type.symbol?.name ?? "tuple", side);
      const parts = target?.typeParameters ? checker.getTypeArguments(type as ts.TypeReference) : [];
      for (const [i, part] of parts.slice(0, target?.typeParameters?.length).entries())
        this.#walk(part, `${place}<${i}>`, side);
    } else {
      // `Named & More` still serves as `Named`. Whatever `More` requires shows among the object's own facts.
      for (const part of type.isIntersection() ? type.types : [])
        if (this.#names.has(part)) this.#walk(part, place, side);
      this.#describeObject(type, place, side);
    }
  }

  /**
   * What tells an object from the others in a union: the values of its first field, if they are fixed. The object is
   * described under each of them, so that one more value moves none of its facts.
   */
  #tagsOf(type: ts.Type): string[] {
    const [first] = type.flags & ts.TypeFlags.Object && !this.#names.has(type) ? type.getProperties() : [];
    const field = first && this.#checker.getTypeOfSymbol(first);
    const values = (field?.isUnion() ? field.types : [field]).map((value) => value?.isStringLiteral() && value.value);
    return values.every(Boolean) ? values.map((value) => `<${value}>`) : [""];
  }

  #describeObject(type: ts.Type, place: string, side: Side): void {
    const checker = this.#checker;
    if (this.#open.has(type)) return;
    this.#open.add(type);
    this.#note(place, "an object", side);
    for (const property of type.getProperties()) {
      const { name, flags, valueDeclaration } = property;
      if (/^(#|__|prototype$)/.test(name) || !isPublic(valueDeclaration) || this.#isBuiltIn(property)) continue;
      if (side === "in" && !(flags & ts.SymbolFlags.Optional)) this.facts.add(needs(place, name));
      this.#walk(checker.getTypeOfSymbol(property), `${place}.${name}`, side);
    }
    for (const { type: values } of checker.getIndexInfosOfType(type)) this.#walk(values, `${place}.*`, side);
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      if (isPublic(signature.declaration)) this.#describeCall(signature, place, side);
    }
    this.#open.delete(type);
  }

  #describeCall(signature: ts.Signature, place: string, side: Side): void {
    for (const [index, parameter] of signature.parameters.entries()) {
      const { questionToken, dotDotDotToken } = (parameter.valueDeclaration ?? {}) as ts.ParameterDeclaration;
      if (side === "out" && !questionToken && !dotDotDotToken) this.facts.add(needs(place, `argument ${index + 1}`));
      this.#walk(this.#checker.getTypeOfSymbol(parameter), `${place}(${index + 1})`, side === "in" ? "out" : "in");
    }
    this.#walk(signature.getReturnType(), `${place}()`, side);
  }
}

/** `entries` gives each entry's name its file of declarations. */
export function declarationFacts(entries: Readonly<Record<string, string>>, types: string[] = []): string[] {
  const options = { strict: true, skipLibCheck: true, module: ts.ModuleKind.NodeNext, lib: ["lib.es2023.d.ts"], types };
  const reader = new Reader(ts.createProgram(Object.values(entries), options));
  reader.read(entries);
  return [...reader.facts];
}
