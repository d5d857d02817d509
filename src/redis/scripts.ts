// What Redis runs on one bucket, atomically. A bucket is a hash with these fields:
//   k<key>          stamp, rows of the value, rows of its first chunk (32 bits each), and that chunk
//   c<first> <key>  rows (32 bits) and a later chunk
//   d<key>          the `first` of each later chunk
//   keys, rows      how many it holds
//   sealed          present once nothing more may change
//   digest          tells a publisher whether the store still has the same; it may be absent or empty

const PRELUDE = `
local bucket, keys, rows, bytes, stored = KEYS[1], 0, 0, 0, 0
if redis.call('HEXISTS', bucket, 'sealed') == 1 then return redis.error_reply('ERR the version is sealed') end
local function release(key, entry)
  local _, total, own = struct.unpack('>I4I4I4', entry)
  keys, rows, bytes, stored = keys - 1, rows - total, bytes - (#entry - 12) - #key, stored - own
  for first in string.gmatch(redis.call('HGET', bucket, 'd' .. key) or '', '%d+') do
    local field = 'c' .. first .. ' ' .. key
    local chunk = redis.call('HGET', bucket, field)
    bytes, stored = bytes - (#chunk - 4), stored - struct.unpack('>I4', chunk)
    redis.call('HDEL', bucket, field)
  end
  redis.call('HDEL', bucket, 'k' .. key, 'd' .. key)
end`;

const EPILOGUE = `
if keys ~= 0 then redis.call('HINCRBY', bucket, 'keys', keys) end
if stored ~= 0 then redis.call('HINCRBY', bucket, 'rows', stored) end
redis.call('EXPIRE', bucket, ARGV[1])
return {keys, rows, bytes}`;

/**
 * Takes seconds to live, and then key, first and data for each chunk. Putting the same again changes nothing, not
 * even for a moment, so two loaders of one shard may overlap and either may stop anywhere.
 */
export const PUT = `${PRELUDE}
for i = 2, #ARGV, 3 do
  local key, first, data = ARGV[i], ARGV[i + 1], ARGV[i + 2]
  if first == '0' then
    local old = redis.call('HGET', bucket, 'k' .. key)
    if old ~= data then
      if old then release(key, old) end
      local _, total, own = struct.unpack('>I4I4I4', data)
      keys, rows, bytes, stored = keys + 1, rows + total, bytes + (#data - 12) + #key, stored + own
      redis.call('HSET', bucket, 'k' .. key, data)
    end
  elseif redis.call('HSETNX', bucket, 'c' .. first .. ' ' .. key, data) == 1 then
    bytes, stored = bytes + (#data - 4), stored + struct.unpack('>I4', data)
    redis.call('HSET', bucket, 'd' .. key, (redis.call('HGET', bucket, 'd' .. key) or '') .. first .. ' ')
  end
end${EPILOGUE}`;

/** Takes seconds to live, and then keys. */
export const REMOVE = `${PRELUDE}
for i = 2, #ARGV do
  local old = redis.call('HGET', bucket, 'k' .. ARGV[i])
  if old then release(ARGV[i], old) end
end${EPILOGUE}`;

/** Takes seconds to live, and the digest. Returns the keys and rows. */
export const SEAL = `
redis.call('HSET', KEYS[1], 'sealed', 1, 'digest', ARGV[2])
redis.call('EXPIRE', KEYS[1], ARGV[1])
return redis.call('HMGET', KEYS[1], 'keys', 'rows')`;

/** Stops a sealed bucket from expiring. Returns whether it is there. */
export const KEEP = `
if redis.call('HEXISTS', KEYS[1], 'sealed') == 0 then return 0 end
redis.call('PERSIST', KEYS[1])
return 1`;
