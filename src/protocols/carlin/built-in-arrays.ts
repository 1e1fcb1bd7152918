import type { ArrayDefinition } from './array-definition.js';

// Col1a1 is from Bowling, Sritharan et al., Cell 2020. Tigre and Rosa are from Shou-Wen Wang's lab.

/** These arrays count the last three bases of each linker to the conserved motif after it. */
const SHORT_PAM_COSTS = {
  conserved: [9.4, 9.6, 9.8, ...Array.from({ length: 13 }, (_, step) => 10 - step / 8)],
  pam: [8.6, 9.2],
  postfix: [10],
};

export const BUILT_IN_ARRAYS = {
  col1a1: {
    format: 1,
    name: 'col1a1',
    primer5: 'GAGCTGTACAAGTAAGCGGC',
    prefix: 'CGCCG',
    sites: [
      'GACTGCACGACAG TCGACGA TGGAGTC',
      'GACACGACTCGCG CATACGA TGGAGTC',
      'GACTACAGTCGCT ACGACGA TGGAGTC',
      'GCGAGCGCTATGA GCGACTA TGGAGTC',
      'GATACGATACGCG CACGCTA TGGAGTC',
      'GAGAGCGCGCTCG TCGACTA TGGAGTC',
      'GCGACTGTACGCA CACGCGA TGGAGTC',
      'GATAGTATGCGTA CACGCGA TGGAGTC',
      'GAGTCGAGACGCT GACGATA TGGAGTC',
      'GATACGTAGCACG CAGACGA',
    ],
    postfix: 'TGGGAGCT',
    secondary: 'AGAATTCTAACTAGAGCTCGCTGATCAGCCT',
    primer3: 'CGACTGTGCCTTCTAGTTGC',
    minLength: 26,
  },
  tigre: {
    format: 1,
    name: 'tigre',
    upstream: 'GGGCTTCGAGCTCGGTACCCGGCCGC',
    primer5: 'GCTCGGTACCTCGCGAA',
    prefix: 'TC',
    sites: [
      'GCCGGAGTCGAGACGC TGACGAT ATGG',
      'AGTCGACACGACTCGC GCATACG ATGG',
      'AGTCGCGAGCGCTATG AGCGACT ATGG',
      'AGTCGATAGTATGCGT ACACGCG ATGG',
      'AGTCGACTACAGTCGC TACGACG ATGG',
      'AGTCGATACGATACGC GCACGCT ATGG',
      'AGTCGCGACTGTACGC ACACGCG ATGG',
      'AGTCGACTGCACGACA GTCGACG ATGG',
      'AGTCGATACGTAGCAC GCAGACG ATGG',
      'GAGCGAGAGCGCGCTC GTCGACT ATGG',
    ],
    postfix: 'A',
    secondary: 'GTCTTGTCGGTGCCT',
    primer3: 'TCTAGTTGC',
    minLength: 19,
    gapOpen: SHORT_PAM_COSTS,
    gapClose: SHORT_PAM_COSTS,
  },
  rosa: {
    format: 1,
    name: 'rosa',
    upstream: 'CCTAGCCGGGGATCCTCTAGAGTCGA',
    primer5: 'ATGTACAAGTAAAGCGGCC',
    prefix: 'GC',
    sites: [
      'GCCGGCGAGCGCTATG AGCGACT ATGG',
      'AGTCGACACGACTCGC GCATACG ATGG',
      'AGTCGACTACAGTCGC TACGACG ATGG',
      'AGTCGATACGATACGC GCACGCT ATGG',
      'AGTCGACTGCACGACA GTCGACG ATGG',
      'AGTCGATACGTAGCAC GCAGACG ATGG',
      'GAGCGAGTCGAGACGC TGACGAT ATGG',
      'AGTCGATAGTATGCGT ACACGCG ATGG',
      'AGTCGCGACTGTACGC ACACGCG ATGG',
      'AGTCGAGAGCGCGCTC GTCGACT ATGG',
    ],
    postfix: 'A',
    secondary: 'GTCTGCTGTGTGCCT',
    primer3: 'TCTAGTTGC',
    minLength: 19,
    gapOpen: SHORT_PAM_COSTS,
    gapClose: SHORT_PAM_COSTS,
  },
} satisfies Record<string, ArrayDefinition>;

export type ArrayName = keyof typeof BUILT_IN_ARRAYS;
