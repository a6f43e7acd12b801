// The branches of the reference tree, and what each tree says of them.

const BRANCHES = DATA.consensus.branches; // in order of their numbers, from 1
const FIRST_BRANCH = BRANCHES[(DATA.consensus.disputed[0] ?? 1) - 1];
const VOTES = decode(DATA.consensus.votes, Uint8Array);
const VOTE_KINDS = ["has the branch", "first rival", "second rival", "other conflict", "unresolved"].map(
  (name, k) => ({ name, color: DATA.voteColours[k] }),
);

const decisiveOf = (branch) => sum(branch.counts);
const concordanceOf = (branch) => branch.counts[0] / decisiveOf(branch);
const cladeOf = (branch) => branch.parts.slice(0, 2).flat();

// A position in VOTE_KINDS, or -1 if the tree lacks the taxa to tell.
const voteOf = (branch, tree) => VOTES[(branch.number - 1) * ALL_TREES.length + tree] - 1;

// The kinds of vote that some tree casts on some branch.
const CAST_KINDS = VOTE_KINDS.filter((_, k) => BRANCHES.some((branch) => branch.counts[k]));

const votesColumn = (branch) => ({
  title: `Vote on branch ${branch.number}`,
  levels: VOTE_KINDS.map((kind) => kind.name),
  marks: VOTE_KINDS.map(({ color }) => ({ color, symbol: "circle" })),
  values: ALL_TREES.map((tree) => (voteOf(branch, tree) < 0 ? null : voteOf(branch, tree))),
  counts: branch.counts,
  nBlank: DATA.nTrees - decisiveOf(branch),
  blank: { name: "lacks the taxa to tell", symbol: "circle-open" },
});

function describeSupport(branch) {
  if (!decisiveOf(branch)) return "no tree has the taxa to tell";
  return `in ${thousands(branch.counts[0])} of ${counted(decisiveOf(branch), "tree")} (${percent(concordanceOf(branch))})`;
}
