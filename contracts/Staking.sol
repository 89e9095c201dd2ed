// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {GOVERNANCE, IGovernance} from "./interfaces/IGovernance.sol";
import {IStaking} from "./interfaces/IStaking.sol";
import {BLS} from "./libraries/BLS.sol";
import {Statements} from "./libraries/Statements.sol";

/// @notice The only source of the node set. It is every block's coinbase: whatever it holds beyond
/// `owed` is shared out when the next epoch opens.
/// @dev The system's calls pay nobody and call no user's code, so no user can make them fail.
contract Staking is IStaking {
    using BLS for BLS.G1;
    using Statements for bytes;

    /// What never changes in a network.
    struct Terms {
        /// Unstaking and jail never take the set below this.
        uint256 minNodes;
        uint256 maxNodes;
        /// Whole epochs after a node's last duty. Evidence is good for as long.
        uint256 lockupEpochs;
        uint256 issuancePerSecond;
    }

    /// A node's compressed keys, end to end: secp256k1 (33 bytes), BLS (48), and 15 of padding.
    struct Keys {
        bytes32[3] words;
    }

    struct Founder {
        address node;
        address owner;
        uint256 stake;
        Keys keys;
    }

    struct Participation {
        address node;
        bool present;
        uint64 points;
    }

    /// What the system did to a node, kept until a transaction can log it.
    struct News {
        uint256 rewarded;
        uint256 burned;
        bool jailed;
    }

    error NotSystem();

    address private constant SYSTEM = 0xffffFFFfFFffffffffffffffFfFFFfffFFFfFFfE;
    /// One missed roll call may be a restart.
    uint8 private constant ABSENCES_TO_JAIL = 3;

    uint256 public immutable minNodes;
    uint256 public immutable maxNodes;
    uint256 public immutable lockupEpochs;
    uint256 public immutable issuancePerSecond;

    /// Zero until the first block: no genesis state can hold its own hash.
    bytes32 public genesisHash;
    uint256 public epoch;
    uint256 public epochNodeCount;
    /// In seconds, as `block.timestamp`.
    uint256 public epochOpenedAt;
    uint256 public minStake;
    uint256 private epochMs;
    /// Read from governance when this epoch opened, for the next.
    uint256 private nextMinStake;
    uint256 private nextEpochMs;
    /// All deposits and unpaid rewards.
    uint256 public owed;

    address[] private members;
    mapping(address node => uint256) private positions;
    mapping(address node => Node) private nodes;
    mapping(address node => Keys) private keys;
    mapping(bytes32 blsKeyHash => address node) private blsKeyHolders;
    mapping(address node => News) private news;

    modifier onlyOwnerOf(address node) {
        require(nodes[node].owner == msg.sender, NotOwner(node, nodes[node].owner));
        announce(node);
        _;
    }

    /// Runs only while a genesis file is made, which checks the founders' proofs and funds them.
    constructor(Terms memory terms, uint256 minStake_, uint256 epochMs_, Founder[] memory founders) {
        minNodes = terms.minNodes;
        maxNodes = terms.maxNodes;
        lockupEpochs = terms.lockupEpochs;
        issuancePerSecond = terms.issuancePerSecond;
        minStake = nextMinStake = minStake_;
        epochMs = nextEpochMs = epochMs_;
        epochNodeCount = founders.length;
        for (uint256 i = 0; i < founders.length; i++) {
            Founder memory founder = founders[i];
            enrol(founder.node, founder.owner, founder.keys);
            deposit(founder.node, founder.stake);
            join(founder.node, 0);
        }
    }

    /// @notice Contracts pay the coinbase as they do on Ethereum. It goes to this epoch's rewards.
    receive() external payable {}

    // ---- Owners

    function register(Registration calldata proof) external payable returns (address node) {
        node = address(uint160(uint256(keccak256(abi.encode(proof.publicKey)))));
        require(node != msg.sender, OwnerIsNode());
        bytes memory blsKey = proof.blsPublicKey.compress();
        bytes memory packed =
            abi.encodePacked(uint8(2 + (proof.publicKey[1] & 1)), proof.publicKey[0], blsKey, bytes15(0));
        enrol(node, msg.sender, abi.decode(packed, (Keys)));
        deposit(node, msg.value);
        join(node, epoch + 1);

        // A key that signed is a valid key: the node's software never meets one that it cannot read.
        bytes32 digest = registrationDigest(msg.sender, node, blsKey);
        require(Statements.recover(digest, proof.signature) == node, InvalidProof());
        require(proof.blsPublicKey.verify(abi.encode(digest), proof.blsSignature), InvalidProof());
    }

    function stake(address node) external payable onlyOwnerOf(node) {
        require(nodes[node].status != Status.Slashed, NodeSlashed());
        deposit(node, msg.value);
        if (nodes[node].status == Status.Left) join(node, epoch + 1);
    }

    function unstake(address node, uint256 amount) external onlyOwnerOf(node) {
        Node storage record = nodes[node];
        require(record.status != Status.Slashed, NodeSlashed());
        require(amount != 0 && amount <= record.stake, InvalidAmount(record.stake));
        record.stake -= amount;
        record.unstaked += amount;
        record.unstakedInEpoch = epoch;
        emit Unstaked(node, amount);
        if (record.stake != 0) return requireMinStake(record);

        if (record.status == Status.Active) {
            require(members.length > minNodes, TooFewNodes(minNodes));
            leave(node);
        }
        record.status = Status.Left;
    }

    function withdraw(address node) external onlyOwnerOf(node) {
        Node storage record = nodes[node];
        require(record.status != Status.Slashed, NodeSlashed());
        uint256 amount = record.unstaked;
        require(amount != 0, NothingToWithdraw());
        require(epoch >= unlockEpoch(node), StillLocked(epoch, unlockEpoch(node)));
        record.unstaked = 0;
        emit Withdrawn(node, amount);
        payCaller(amount + takeRewards(node));
    }

    function claim(address node) external onlyOwnerOf(node) {
        require(nodes[node].rewards != 0, NothingToClaim());
        payCaller(takeRewards(node));
    }

    function unjail(address node) external onlyOwnerOf(node) {
        require(nodes[node].status == Status.Jailed, NotJailed());
        requireMinStake(nodes[node]);
        join(node, epoch + 1);
        emit Unjailed(node);
    }

    // ---- Anyone

    function slash(Statements.Signed calldata first, Statements.Signed calldata second) external {
        address node = trySlash(first, second);
        require(node != address(0), InvalidEvidence());
        announce(node);
    }

    function announce(address node) public {
        News memory latest = news[node];
        delete news[node];
        if (latest.rewarded != 0) emit Rewarded(node, latest.rewarded);
        if (latest.jailed) emit Jailed(node);
        if (latest.burned != 0) emit Slashed(node, latest.burned);
    }

    /// @notice As `slash`, but it never reverts. Nodes call it with the evidence that they gossip.
    /// @return node The node that was slashed, or zero.
    function trySlash(Statements.Signed calldata first, Statements.Signed calldata second)
        public
        returns (address node)
    {
        node = Statements.doubleSigner(first, second);
        Node storage record = nodes[node];
        if (record.status == Status.Unknown || record.status == Status.Slashed) return address(0);
        if (first.statement.genesisHash() != genesisHash) return address(0);
        if (first.statement.epoch() + lockupEpochs < epoch) return address(0);

        // Even now the set is never empty: its last member goes when another joins.
        if (record.status == Status.Active && members.length > 1) leave(node);
        uint256 amount = record.stake + record.unstaked;
        record.status = Status.Slashed;
        record.stake = record.unstaked = 0;
        owed -= amount;
        news[node].burned = amount;
        // The zero address has no code and never will, so this cannot fail.
        payable(address(0)).transfer(amount);
    }

    // ---- The system

    /// @notice Runs in an epoch's first block, before its transactions.
    /// @param participation Of the epoch before.
    /// @return issued New coins, which the caller must add to this contract's balance.
    /// @return set The keys of the node set.
    function openEpoch(
        bytes32 genesisHash_,
        uint40 number,
        address[] calldata onDuty,
        Participation[] calldata participation
    ) external returns (uint256 issued, Keys[] memory set, uint256[9] memory config) {
        require(msg.sender == SYSTEM, NotSystem());
        if (number == 0) genesisHash = genesisHash_;
        issued = reward(participation);
        takeAttendance(participation);
        for (uint256 i = 0; i < onDuty.length; i++) {
            nodes[onDuty[i]].lastDutyEpoch = number;
        }

        epoch = number;
        epochOpenedAt = block.timestamp;
        epochNodeCount = members.length;
        config = GOVERNANCE.config();
        (minStake, epochMs) = (nextMinStake, nextEpochMs);
        nextMinStake = config[uint256(IGovernance.Parameter.MinStake)];
        nextEpochMs = config[uint256(IGovernance.Parameter.EpochMs)];

        set = new Keys[](members.length);
        for (uint256 i = 0; i < set.length; i++) {
            set[i] = keys[members[i]];
        }
    }

    // ---- Views

    function getNode(address node) external view returns (Node memory) {
        return nodes[node];
    }

    function nodeSet() external view returns (address[] memory) {
        return members;
    }

    function countInEpoch(address[] memory candidates) external view returns (uint256 count) {
        for (uint256 i = 0; i < candidates.length; i++) {
            Node storage record = nodes[candidates[i]];
            if (record.status == Status.Active && record.sinceEpoch <= epoch) count++;
        }
    }

    function unlockEpoch(address node) public view returns (uint256) {
        Node storage record = nodes[node];
        uint256 lastLiable = record.unstakedInEpoch;
        // While a stake remains, that answers for later duties.
        if (record.stake == 0 && record.lastDutyEpoch > lastLiable) lastLiable = record.lastDutyEpoch;
        return lastLiable + lockupEpochs + 1;
    }

    function registrationDigest(address owner, address node, bytes memory blsPublicKey)
        public
        view
        returns (bytes32)
    {
        return keccak256(abi.encodePacked("DEXON node registration", block.chainid, owner, node, blsPublicKey));
    }

    // ---- Money

    function deposit(address node, uint256 amount) private {
        nodes[node].stake += amount;
        requireMinStake(nodes[node]);
        owed += amount;
        emit Staked(node, amount);
    }

    function requireMinStake(Node storage record) private view {
        require(record.stake >= minStake, StakeTooSmall(record.stake, minStake));
    }

    /// Shares the tips and the epoch's issuance by points. What rounding leaves waits for the next.
    function reward(Participation[] calldata participation) private returns (uint256 issued) {
        uint256 points;
        for (uint256 i = 0; i < participation.length; i++) {
            if (earns(participation[i])) points += participation[i].points;
        }
        if (points == 0) return 0;

        // Time that the network stood still, or had not started, earns nothing.
        uint256 elapsed = block.timestamp - epochOpenedAt;
        uint256 longest = (2 * epochMs) / 1000;
        issued = (elapsed < longest ? elapsed : longest) * issuancePerSecond;
        uint256 pot = address(this).balance + issued - owed;
        for (uint256 i = 0; i < participation.length; i++) {
            if (!earns(participation[i])) continue;
            uint256 share = (pot * participation[i].points) / points;
            nodes[participation[i].node].rewards += share;
            owed += share;
            news[participation[i].node].rewarded += share;
        }
    }

    function earns(Participation calldata entry) private view returns (bool) {
        if (entry.points == 0) return false;
        Status status = nodes[entry.node].status;
        return status != Status.Unknown && status != Status.Slashed;
    }

    function takeRewards(address node) private returns (uint256 amount) {
        amount = nodes[node].rewards;
        nodes[node].rewards = 0;
        if (amount != 0) emit Claimed(node, amount);
    }

    /// Always a function's last step, so a caller that re-enters finds the books already closed.
    function payCaller(uint256 amount) private {
        owed -= amount;
        (bool paid,) = msg.sender.call{value: amount}("");
        require(paid, PaymentRefused());
    }

    // ---- The node set

    function enrol(address node, address owner, Keys memory nodeKeys) private {
        bytes32 blsKeyHash = keccak256(abi.encode(nodeKeys.words[1] << 8, nodeKeys.words[2]));
        address holder = nodes[node].owner != address(0) ? node : blsKeyHolders[blsKeyHash];
        require(holder == address(0), AlreadyRegistered(holder, nodes[holder].owner));
        blsKeyHolders[blsKeyHash] = node;
        keys[node] = nodeKeys;
        nodes[node].owner = owner;
        emit Registered(node, owner);
    }

    function join(address node, uint256 sinceEpoch) private {
        if (members.length == 1 && nodes[members[0]].status == Status.Slashed) leave(members[0]);
        require(members.length < maxNodes, NodeSetFull(maxNodes));
        positions[node] = members.length;
        members.push(node);
        Node storage record = nodes[node];
        record.status = Status.Active;
        record.absences = 0;
        record.sinceEpoch = uint40(sinceEpoch);
    }

    function leave(address node) private {
        address last = members[members.length - 1];
        members[positions[node]] = last;
        positions[last] = positions[node];
        members.pop();
        delete positions[node];
    }

    /// From the end of the list, so that where `minNodes` spares some, it spares the oldest.
    function takeAttendance(Participation[] calldata participation) private {
        for (uint256 i = participation.length; i > 0; i--) {
            address node = participation[i - 1].node;
            Node storage record = nodes[node];
            if (record.status != Status.Active) continue;
            if (participation[i - 1].present) record.absences = 0;
            else if (record.absences < ABSENCES_TO_JAIL) record.absences++;
            if (record.absences < ABSENCES_TO_JAIL || members.length <= minNodes) continue;
            leave(node);
            record.status = Status.Jailed;
            news[node].jailed = true;
        }
    }
}
