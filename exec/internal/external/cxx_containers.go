package external

import (
	"math"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

// addContainers adds the helpers of libstdc++'s std::map, std::set, std::list and unordered containers.
func (t table) addContainers() {
	const node = "St18_Rb_tree_node_base"
	t.add(func(c *Call) { c.returnsInt(c.neighbour(c.arg(0), right)) }, "_ZSt18_Rb_tree_incrementP"+node+" _ZSt18_Rb_tree_incrementPK"+node)
	t.add(func(c *Call) { c.returnsInt(c.neighbour(c.arg(0), left)) }, "_ZSt18_Rb_tree_decrementP"+node+" _ZSt18_Rb_tree_decrementPK"+node)
	t.add(insertNode, "_ZSt29_Rb_tree_insert_and_rebalancebP"+node+"S0_RS_")
	t.add(eraseNode, "_ZSt28_Rb_tree_rebalance_for_eraseP"+node+"RS_")

	const list = "_ZNSt8__detail15_List_node_base"
	t.add(func(c *Call) {
		c.link(c.field(c.arg(1), previous), c.arg(0))
		c.link(c.arg(0), c.arg(1))
	}, list+"7_M_hookEPS0_")
	t.add(func(c *Call) { c.link(c.field(c.arg(0), previous), c.field(c.arg(0), next)) }, list+"9_M_unhookEv")
	t.add(func(c *Call) {
		if position, first, end := c.arg(0), c.arg(1), c.arg(2); position != end {
			last := c.field(end, previous)
			c.link(c.field(first, previous), end)
			c.link(c.field(position, previous), first)
			c.link(last, position)
		}
	}, list+"11_M_transferEPS0_S1_")
	t.add(func(c *Call) {
		for node, done := c.arg(0), false; !done; done = node == c.arg(0) {
			following := c.follow(node, next)
			c.setFields(node, next, c.field(node, previous), following)
			node = following
		}
	}, list+"10_M_reverseEv")

	t.add(func(c *Call) {
		a, b := c.arg(0), c.arg(1)
		for _, move := range [...][4]uint64{{a, b, c.field(a, next), c.field(a, previous)}, {b, a, c.field(b, next), c.field(b, previous)}} {
			if from, to, first, last := move[0], move[1], move[2], move[3]; first == from {
				c.link(to, to)
			} else {
				c.link(to, first)
				c.link(last, to)
			}
		}
	}, list+"4swapERS0_S1_")

	const policy = "_ZNKSt8__detail20_Prime_rehash_policy"
	t.add(func(c *Call) { c.returnsInt(c.chooseBuckets(c.arg(1))) }, policy+"11_M_next_bktEm")
	t.add(func(c *Call) {
		if elements := c.arg(2) + c.arg(3); elements > c.field(c.arg(0), 1) {
			needed := uint64(float64(max(elements, 11))/c.loadFactor()) + 1
			c.Results[0], c.Results[1] = code.Value{Bits: 1}, code.Value{Bits: c.chooseBuckets(max(needed, 2*c.arg(1)))}
		}
	}, policy+"14_M_need_rehashEmmm")
}

// The fields of a list's node and of a tree's.
const (
	next, previous      = 0, 1
	parent, left, right = 1, 2, 3
)

func opposite(side int) int { return left + right - side }

// follow reads a link, at a cost, since links may form a cycle.
func (c *Call) follow(node uint64, link int) uint64 {
	c.Memory.Spend(2)
	return c.field(node, link)
}

func (c *Call) link(first, second uint64) {
	c.setFields(first, next, second)
	c.setFields(second, previous, first)
}

// The headers walk a tree but leave its balance to these functions, which keep it as a treap: a node lies above
// those whose address hashes lower. The header's parent is the root, its children are the first and last nodes,
// and it alone has the colour 0.

func priority(node uint64) uint64 {
	hash := (node ^ node>>32) * 0x9e3779b97f4a7c15
	return (hash ^ hash>>29) * 0xbf58476d1ce4e5b9
}

func (c *Call) isHeader(node uint64) bool { return c.load(node, 4) == 0 }

// neighbour returns the next node on one side; the header lies beyond both ends.
func (c *Call) neighbour(node uint64, side int) uint64 {
	if c.isHeader(node) {
		return c.field(node, opposite(side))
	}
	if child := c.field(node, side); child != 0 {
		for c.field(child, opposite(side)) != 0 {
			child = c.follow(child, opposite(side))
		}
		return child
	}
	above := c.field(node, parent)
	for !c.isHeader(above) && c.field(above, side) == node {
		node, above = above, c.follow(above, parent)
	}
	return above
}

// linkTo returns the field of a node's parent that points to it.
func (c *Call) linkTo(node uint64) int {
	switch above := c.field(node, parent); {
	case c.isHeader(above):
		return parent
	case c.field(above, left) == node:
		return left
	}
	return right
}

func (c *Call) attach(above uint64, link int, node uint64) {
	if c.setFields(above, link, node); node != 0 {
		c.setFields(node, parent, above)
	}
}

// raise rotates a node above its parent.
func (c *Call) raise(node uint64) {
	above, side := c.follow(node, parent), c.linkTo(node)
	c.attach(c.field(above, parent), c.linkTo(above), node)
	c.attach(above, side, c.field(node, opposite(side)))
	c.attach(node, opposite(side), above)
}

func insertNode(c *Call) {
	side, node, above, header := right-int(c.arg(0)&1), c.arg(1), c.arg(2), c.arg(3)
	c.setFields(node, 0, 1, above, 0, 0)
	if above == header {
		c.setFields(header, parent, node, node, node)
		return
	}
	if c.setFields(above, side, node); c.field(header, side) == above {
		c.setFields(header, side, node)
	}
	for ; above != header && priority(node) > priority(above); above = c.field(node, parent) {
		c.raise(node)
	}
}

func eraseNode(c *Call) {
	node, header := c.arg(0), c.arg(1)
	for side := left; side <= right; side++ {
		if c.field(header, side) == node {
			c.setFields(header, side, c.neighbour(node, opposite(side)))
		}
	}
	for c.field(node, left) != 0 && c.field(node, right) != 0 {
		higher := c.field(node, left)
		if priority(c.field(node, right)) > priority(higher) {
			higher = c.field(node, right)
		}
		c.raise(higher)
	}
	c.attach(c.field(node, parent), c.linkTo(node), c.field(node, left)|c.field(node, right))
	c.returnsInt(node)
}

func (c *Call) loadFactor() float64 {
	return float64(math.Float32frombits(uint32(c.load(c.arg(0), 4))))
}

// chooseBuckets returns a number of buckets, and notes in the policy how many elements they may hold. A table that
// grows from empty takes the same sizes as in libstdc++, and so the same order.
func (c *Call) chooseBuckets(least uint64) uint64 {
	buckets := least | 1
	for _, prime := range [...]uint64{13, 29, 59, 127, 257, 541, 1109, 2357, 5087, 10273, 20753} {
		if prime >= least {
			buckets = prime
			break
		}
	}
	c.setFields(c.arg(0), 1, uint64(float64(buckets)*c.loadFactor()))
	return buckets
}
