// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {IStaking} from "../interfaces/IStaking.sol";
import {BLS} from "../libraries/BLS.sol";
import {Statements} from "../libraries/Statements.sol";
import {Lockups} from "./Lockups.sol";
import {Pools} from "./Pools.sol";
import {Seats} from "./Seats.sol";
import {min} from "./State.sol";

/// @notice What a node's owner can do. IStaking documents each function.
abstract contract Owners is Seats, Pools, Lockups {
    using BLS for BLS.G1;

    uint256 private constant MAX_NAME_BYTES = 64;
    uint256 private constant MAX_WEBSITE_BYTES = 128;

    modifier onlyOwnerOf(address node) {
        beginOwnerCall(node);
        _;
    }

    function register(IStaking.Registration calldata proof) external payable returns (address node) {
        node = address(uint160(uint256(keccak256(abi.encode(proof.publicKey)))));
        require(node != msg.sender, IStaking.OwnerIsNode());
        bytes memory blsKey = proof.blsPublicKey.compress();
        bytes memory packed =
            abi.encodePacked(uint8(2 + (proof.publicKey[1] & 1)), proof.publicKey[0], blsKey, bytes15(0));
        enrol(node, msg.sender, abi.decode(packed, (Keys)));
        deposit(node);
        joinWaiting(node);

        // A key that signed is a valid key: the node's software never meets one that it cannot read.
        bytes32 digest = registrationDigest(msg.sender, node, blsKey);
        require(Statements.recover(digest, proof.signature) == node, IStaking.InvalidProof());
        require(proof.blsPublicKey.verify(abi.encode(digest), proof.blsSignature), IStaking.InvalidProof());
    }

    function stake(address node) external payable onlyOwnerOf(node) {
        require(nodes[node].status != IStaking.Status.Slashed, IStaking.NodeSlashed());
        // Without a stake the node's duties hold these coins. A new stake must not free them.
        if (nodes[node].stake == 0) pools[node].unstakedThrough = uint40(ownerLiableThrough(node));
        deposit(node);
        if (nodes[node].status == IStaking.Status.Left) joinWaiting(node);
    }

    function unstake(address node, uint256 amount) external onlyOwnerOf(node) {
        IStaking.Node storage record = nodes[node];
        require(record.status != IStaking.Status.Slashed, IStaking.NodeSlashed());
        require(amount != 0 && amount <= record.stake, IStaking.InvalidAmount(record.stake));
        Pool storage pool = currentPool(node);
        pool.freshStake -= min(amount, pool.freshStake);
        pool.unstakedThrough = lastEpochBacked(node);
        record.stake -= amount;
        record.unstaked += amount;
        record.unstakedInEpoch = epoch;
        emit IStaking.Unstaked(node, amount);

        if (record.stake != 0) {
            requireMinStake(record);
            (uint256 backing, uint256 toKeep) = (backingOf(node), backingToKeep(node));
            require(backing >= toKeep, IStaking.BackingTooSmall(backing, toKeep));
        } else {
            bool isNeeded = seats[node].standing == Standing.Active && active.length <= minNodes;
            require(!isNeeded, IStaking.TooFewNodes(minNodes));
            remove(node, IStaking.Status.Left);
        }
    }

    function withdraw(address node) external onlyOwnerOf(node) {
        IStaking.Node storage record = nodes[node];
        uint256 amount = record.unstaked;
        if (amount == 0 && record.status == IStaking.Status.Slashed) revert IStaking.NodeSlashed();
        require(amount != 0, IStaking.NothingToWithdraw());
        uint256 liable = ownerLiableThrough(node);
        require(liable < oldestLiableEpoch, IStaking.StillLocked(epoch, expiryEpoch(liable)));
        record.unstaked = 0;
        emit IStaking.Withdrawn(node, amount);
        payCaller(amount + takeRewards(node));
    }

    function claim(address node) external onlyOwnerOf(node) {
        require(nodes[node].rewards != 0, IStaking.NothingToClaim());
        payCaller(takeRewards(node));
    }

    function unjail(address node) external onlyOwnerOf(node) {
        IStaking.Node storage record = nodes[node];
        bool isJailed = record.status == IStaking.Status.Jailed;
        require(isJailed || (record.status == IStaking.Status.Left && record.stake != 0), IStaking.NotJailed());
        requireMinStake(record);
        if (isJailed) record.absences = 0;
        joinWaiting(node);
        emit IStaking.Unjailed(node);
    }

    function setCommission(address node, uint256 basisPoints) external onlyOwnerOf(node) {
        require(basisPoints <= BASIS_POINTS, IStaking.InvalidCommission(BASIS_POINTS));
        uint256 current = min(commissionOf(node), basisPoints);
        commissions[node] = Commission(true, uint16(current), uint16(basisPoints), uint40(epoch));
        emit IStaking.CommissionSet(node, basisPoints, current == basisPoints ? epoch : expiryEpoch(epoch));
    }

    function describe(address node, string calldata name, string calldata website) external onlyOwnerOf(node) {
        bool fits = bytes(name).length <= MAX_NAME_BYTES && bytes(website).length <= MAX_WEBSITE_BYTES;
        require(fits, IStaking.DescriptionTooLong(MAX_NAME_BYTES, MAX_WEBSITE_BYTES));
        descriptions[node].name = name;
        descriptions[node].website = website;
        emit IStaking.Described(node, name, website);
    }

    function unlockEpoch(address node) external view returns (uint256) {
        return expiryEpoch(ownerLiableThrough(node));
    }

    function registrationDigest(address owner, address node, bytes memory blsPublicKey)
        public
        view
        returns (bytes32)
    {
        return keccak256(abi.encodePacked("DEXON node registration", block.chainid, owner, node, blsPublicKey));
    }

    function beginOwnerCall(address node) private {
        require(nodes[node].owner == msg.sender, IStaking.NotOwner(node, nodes[node].owner));
        emitNews(node);
    }

    function deposit(address node) private {
        currentPool(node).freshStake += msg.value;
        nodes[node].stake += msg.value;
        requireMinStake(nodes[node]);
        owed += msg.value;
        emit IStaking.Staked(node, msg.value);
    }

    function requireMinStake(IStaking.Node storage record) private view {
        require(record.stake >= minStake, IStaking.StakeTooSmall(record.stake, minStake));
    }

    function joinWaiting(address node) private {
        uint256 needed = tryToWait(node);
        if (needed != 0) revert IStaking.WaitingListFull(backingOf(node), needed);
    }

    function takeRewards(address node) private returns (uint256 amount) {
        amount = nodes[node].rewards;
        nodes[node].rewards = 0;
        if (amount != 0) emit IStaking.Claimed(node, amount);
    }
}
