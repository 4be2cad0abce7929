// SPDX-License-Identifier: GPL-2.0-only
/* The keyring. A secret goes straight into its transform, and has no way back out. */
#include <crypto/hash.h>

#include "vnet.h"

static const u8 secret_len[] = {
	[FIELDBUS_VNET_AUTH_64]		= 64 / BITS_PER_BYTE,
	[FIELDBUS_VNET_AUTH_128]	= 128 / BITS_PER_BYTE,
	[FIELDBUS_VNET_AUTH_256]	= 256 / BITS_PER_BYTE,
};

static struct vnet_keyring *ring_of(struct fieldbus_link *link)
{
	return &vnet_link(link)->keyring;
}

static struct hlist_head *bucket_of(struct fieldbus_link *link, u32 peer)
{
	return &ring_of(link)->keys[hash_32(peer, VNET_KEY_BUCKET_BITS)];
}

struct vnet_key *vnet_key_next(struct fieldbus_link *link, u32 peer, struct vnet_key *key)
{
	key = hlist_entry_safe(key ? key->node.next : bucket_of(link, peer)->first,
			       struct vnet_key, node);
	hlist_for_each_entry_from(key, node)
		if (vnet_key_holder(&key->about) == peer)
			break;
	return key;
}

static struct vnet_key *key_find(struct fieldbus_link *link, const struct fieldbus_vnet_key *about)
{
	struct vnet_key *key = NULL;

	do
		key = vnet_key_next(link, vnet_key_holder(about), key);
	while (key && key->about.id != about->id);
	return key;
}

static bool has_room(struct fieldbus_link *link, u32 peer)
{
	struct vnet_key *key = NULL;
	unsigned int count = 0;

	while ((key = vnet_key_next(link, peer, key)))
		count++;
	return count < FIELDBUS_VNET_NODE_KEYS_MAX && ring_of(link)->count < VNET_KEYS_MAX;
}

static void key_free(struct vnet_key *key)
{
	crypto_free_shash(key->hmac);
	kfree(key);
}

static struct vnet_key *key_new(const struct fieldbus_vnet_key *about, const struct nlattr *secret)
{
	struct vnet_key *key = kzalloc(sizeof(*key), GFP_KERNEL);
	int err;

	if (!key)
		return ERR_PTR(-ENOMEM);
	key->about = *about;
	key->about.accepted = 0;
	key->hmac = crypto_alloc_shash("hmac(sha256)", 0, 0);
	err = PTR_ERR_OR_ZERO(key->hmac) ?:
	      crypto_shash_setkey(key->hmac, nla_data(secret), nla_len(secret));
	if (!err)
		return key;
	key_free(key);
	return ERR_PTR(err);
}

/* One key of an end node sends; the one that did before goes on receiving. */
static void key_set_use(struct fieldbus_link *link, struct vnet_key *key, u8 use)
{
	struct vnet_key *other = NULL;

	lockdep_assert_held(&link->lock);

	while (use == FIELDBUS_VNET_KEY_SEND &&
	       (other = vnet_key_next(link, vnet_key_holder(&key->about), other)))
		other->about.use = FIELDBUS_VNET_KEY_RECEIVE;
	key->about.use = use;
}

static int check_new_key(struct fieldbus_link *link, const struct fieldbus_vnet_key *about,
			 const struct nlattr *secret, struct netlink_ext_ack *extack)
{
	if (!about->level || about->level >= ARRAY_SIZE(secret_len) ||
	    nla_len(secret) != secret_len[about->level]) {
		NL_SET_ERR_MSG(extack, "a secret has 8, 16 or 32 octets, as its level says");
		return -EINVAL;
	}
	if ((about->tag_len != 2 && about->tag_len != 4) || !about->use) {
		NL_SET_ERR_MSG(extack, "a new key needs a use, and a tag of 2 or 4 octets");
		return -EINVAL;
	}
	if (key_find(link, about)) {
		NL_SET_ERR_MSG(extack, "that end node has a key with this id");
		return -EEXIST;
	}
	if (!has_room(link, vnet_key_holder(about))) {
		NL_SET_ERR_MSG(extack, "an end node has at most 4 keys, and a link 1024");
		return -ENOBUFS;
	}
	return 0;
}

static int key_add(struct fieldbus_link *link, const struct fieldbus_vnet_key *about,
		   const struct nlattr *secret, struct netlink_ext_ack *extack)
{
	int err = check_new_key(link, about, secret, extack);
	struct vnet_key *key;

	if (err)
		return err;
	key = key_new(about, secret);
	if (IS_ERR(key)) {
		NL_SET_ERR_MSG(extack, "the kernel offers no hmac(sha256) with such a key");
		return PTR_ERR(key);
	}
	spin_lock_bh(&link->lock);
	hlist_add_head(&key->node, bucket_of(link, vnet_key_holder(about)));
	ring_of(link)->count++;
	key_set_use(link, key, about->use);
	spin_unlock_bh(&link->lock);
	return 0;
}

static void key_remove(struct fieldbus_link *link, struct vnet_key *key)
{
	spin_lock_bh(&link->lock);
	hlist_del(&key->node);
	ring_of(link)->count--;
	spin_unlock_bh(&link->lock);
	key_free(key);
}

static int key_change(struct fieldbus_link *link, const struct fieldbus_vnet_key *about,
		      struct netlink_ext_ack *extack)
{
	struct vnet_key *key = key_find(link, about);

	if (!key) {
		NL_SET_ERR_MSG(extack, "that end node has no key with this id");
		return -ENOKEY;
	}
	if (about->use == FIELDBUS_VNET_KEY_NONE) {
		key_remove(link, key);
		return 0;
	}
	spin_lock_bh(&link->lock);
	key_set_use(link, key, about->use);
	spin_unlock_bh(&link->lock);
	return 0;
}

static bool is_well_formed(const struct fieldbus_vnet_key *about)
{
	return about->domain && about->domain <= FIELDBUS_VNET_DOMAIN_MAX &&
	       about->station && about->station <= FIELDBUS_VNET_STATION_MAX &&
	       about->node < VNET_NODES && about->use <= FIELDBUS_VNET_KEY_SEND && !about->pad;
}

/* Adds a key if there is a @secret, and else changes one's use. */
int vnet_keys_change(struct fieldbus_link *link, const struct nlattr *about,
		     const struct nlattr *secret, struct netlink_ext_ack *extack)
{
	if (!is_well_formed(nla_data(about))) {
		NL_SET_ERR_MSG_ATTR(extack, about, "no such end node or use");
		return -EINVAL;
	}
	return secret ? key_add(link, nla_data(about), secret, extack) :
			key_change(link, nla_data(about), extack);
}

int vnet_keys_put(struct fieldbus_link *link, struct sk_buff *skb)
{
	struct fieldbus_vnet_key about;
	struct vnet_key *key;
	unsigned int bucket;

	hash_for_each(ring_of(link)->keys, bucket, key, node) {
		spin_lock_bh(&link->lock);
		about = key->about;
		spin_unlock_bh(&link->lock);
		if (nla_put(skb, FIELDBUS_A_VNET_TABLE_KEY, sizeof(about), &about))
			return -EMSGSIZE;
	}
	return 0;
}

/* Sockets can keep a deleted link for long, so its secrets go with its device. */
void vnet_keys_destroy(struct fieldbus_link *link)
{
	struct hlist_node *next;
	struct vnet_key *key;
	unsigned int bucket;

	hash_for_each_safe(ring_of(link)->keys, bucket, next, key, node)
		key_remove(link, key);
}
