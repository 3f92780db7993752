// What a shader's source declares.
import { ResourceType, WgslReflect } from 'wgsl_reflect';
import type { TypeInfo, VariableInfo } from 'wgsl_reflect';

export interface ShaderBinding {
  group: number;
  binding: number;
  name: string;
  type: string;
  writable: boolean;
}

export type Reflection = { parsed: WgslReflect; bindings: ShaderBinding[] } | { failure: string };

function typeName(type: TypeInfo): string {
  const { format, count } = type as TypeInfo & { format?: TypeInfo | null; count?: number };
  if (!format || type.isStruct || /^(vec\d|mat\dx\d)[fhiu]$/.test(type.name)) return type.name;
  return `${type.name}<${typeName(format)}${count ? `, ${count}` : ''}>`;
}

function describeBinding({ group, binding, name, type, resourceType, access }: VariableInfo): ShaderBinding {
  const isStorage = resourceType === ResourceType.Storage || resourceType === ResourceType.StorageTexture;
  const declaredAccess = (type as TypeInfo & { access?: string }).access || access;
  return { group, binding, name, type: typeName(type), writable: isStorage && declaredAccess !== 'read' };
}

export function reflect(code: string): Reflection {
  try {
    const parsed = new WgslReflect(code);
    const variables = [...parsed.uniforms, ...parsed.storage, ...parsed.textures, ...parsed.samplers];
    return { parsed, bindings: variables.map(describeBinding) };
  } catch (error) {
    return { failure: (error as { message?: string }).message ?? 'The parser gave no reason.' };
  }
}
