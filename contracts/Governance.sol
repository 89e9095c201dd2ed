// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {IGovernance} from "./interfaces/IGovernance.sol";
import {STAKING} from "./interfaces/IStaking.sol";

contract Governance is IGovernance {
    uint256 private constant VERSION = uint256(Parameter.ProtocolVersion);
    uint256 private constant MAX_CHAINS = 128;
    /// Every chain costs its notaries an agreement for each block, so few nodes cannot run many.
    uint256 private constant MAX_CHAINS_PER_NODE = 16;
    /// Under four, one share is a committee's whole secret.
    uint256 private constant MIN_COMMITTEE_SIZE = 4;
    uint256 private constant MAX_COMMITTEE_SIZE = 1024;
    /// An epoch must have time for its roll call and its key generation.
    uint256 private constant MIN_LAMBDAS_PER_EPOCH = 20;
    /// A mistake can be undone only at an epoch's end.
    uint256 private constant MAX_EPOCH_MS = 7 days * 1000;
    /// A block must have room to count the votes of the largest node set.
    uint256 private constant TALLY_GAS_PER_NODE = 5000;

    uint256 public immutable votingSeconds;

    /// First in storage, where src/genesis compares it with the genesis file.
    uint256[9] private approved;
    uint256 public proposalCount;
    mapping(uint256 id => Proposal) private proposals;
    mapping(uint256 id => mapping(address node => bool)) public hasVoted;

    /// An upgrade runs it again, with the values that are approved then.
    constructor(uint256[9] memory initial, uint256 votingSeconds_) {
        approved = initial;
        votingSeconds = votingSeconds_;
    }

    function propose(address node, Change[] calldata changes) external returns (uint256 id) {
        require(changes.length > 0, InvalidChanges());
        id = ++proposalCount;
        Proposal storage proposal = proposals[id];
        proposal.deadline = uint64(block.timestamp + votingSeconds);
        for (uint256 i = 0; i < changes.length; i++) {
            require(i == 0 || changes[i - 1].parameter < changes[i].parameter, InvalidChanges());
            proposal.changes.push(changes[i]);
        }
        configAfter(changes);
        emit Proposed(id, node, changes);
        vote(node, id);
    }

    function vote(address node, uint256 id) public {
        Proposal storage proposal = existing(id);
        require(!proposal.approved, AlreadyApproved(id));
        require(block.timestamp <= proposal.deadline, VotingEnded(id));
        requireVoter(node);

        bool repeated = hasVoted[id][node];
        if (!repeated) {
            hasVoted[id][node] = true;
            proposal.voters.push(node);
            emit Voted(id, node);
        }
        // Counting is expensive in a large set, so it waits until it could succeed.
        uint256 needed = votesNeeded();
        if (proposal.voters.length < needed || countVotes(id) < needed) {
            return require(!repeated, AlreadyVoted(id, node));
        }
        proposal.approved = true;
        // Checked again, as other proposals may have passed since this one was made.
        approved = configAfter(proposal.changes);
        emit Approved(id, STAKING.epoch() + 2);
    }

    function config() public view returns (uint256[9] memory values) {
        values = approved;
        // A withdrawal came too late if the election that was under way started the version.
        uint256 running = STAKING.protocolVersion();
        if (values[VERSION] < running) values[VERSION] = running;
    }

    function getProposal(uint256 id) external view returns (Proposal memory) {
        return existing(id);
    }

    function tally(uint256 id) external view returns (uint256 votes, uint256 needed) {
        return (countVotes(id), votesNeeded());
    }

    /// Walks the voters or the active nodes, whichever are fewer, so voters that left cannot make
    /// a proposal too expensive to pass.
    function countVotes(uint256 id) private view returns (uint256 votes) {
        address[] storage voters = existing(id).voters;
        if (voters.length <= STAKING.epochNodeCount()) return STAKING.countInEpoch(voters);
        address[] memory active = STAKING.activeNodes();
        mapping(address => bool) storage voted = hasVoted[id];
        for (uint256 i = 0; i < active.length; i++) {
            if (voted[active[i]]) votes++;
        }
    }

    function votesNeeded() private view returns (uint256) {
        return (2 * STAKING.epochNodeCount()) / 3 + 1;
    }

    function existing(uint256 id) private view returns (Proposal storage) {
        require(id != 0 && id <= proposalCount, UnknownProposal(id));
        return proposals[id];
    }

    /// A node becomes active only at an opening, so a loan for one block buys no vote.
    function requireVoter(address node) private view {
        address owner = STAKING.getNode(node).owner;
        require(owner == msg.sender, NotOwner(node, owner));
        require(STAKING.isActive(node), NotAVoter(node));
    }

    /// Reverts if a change is out of bounds.
    function configAfter(Change[] memory changes) private view returns (uint256[9] memory next) {
        next = config();
        for (uint256 i = 0; i < changes.length; i++) {
            next[uint256(changes[i].parameter)] = changes[i].value;
        }
        // The limits of each alone come first: those between two compute with the other's value.
        for (uint256 i = 0; i < changes.length; i++) {
            (uint256 min, uint256 max) = boundsOf(changes[i].parameter);
            requireWithin(changes[i], min, max);
        }
        for (uint256 i = 0; i < changes.length; i++) {
            (uint256 min, uint256 max) = boundsWithin(next, changes[i].parameter);
            requireWithin(changes[i], min, max);
        }
    }

    function requireWithin(Change memory change, uint256 min, uint256 max) private pure {
        require(min <= change.value && change.value <= max, OutOfBounds(change.parameter, min, max));
    }

    function boundsOf(Parameter parameter) private view returns (uint256 min, uint256 max) {
        if (parameter == Parameter.ProtocolVersion) {
            uint256 running = STAKING.protocolVersion();
            return (running, running + 1);
        }
        if (parameter == Parameter.Chains || parameter == Parameter.Groups) {
            uint256 affordable = MAX_CHAINS_PER_NODE * STAKING.epochNodeCount();
            return (1, affordable < MAX_CHAINS ? affordable : MAX_CHAINS);
        }
        if (parameter == Parameter.LambdaMs) return (50, 10_000);
        if (parameter == Parameter.EpochMs) return (1000, MAX_EPOCH_MS);
        if (parameter == Parameter.GasLimit) {
            uint256 tallyGas = TALLY_GAS_PER_NODE * STAKING.maxNodes();
            return (tallyGas > 5_000_000 ? tallyGas : 5_000_000, 300_000_000);
        }
        if (parameter == Parameter.MinStake) return (1 ether, 1_000_000_000 ether);
        return (MIN_COMMITTEE_SIZE, MAX_COMMITTEE_SIZE);
    }

    /// What the other parameters leave of one's bounds.
    function boundsWithin(uint256[9] memory values, Parameter parameter)
        private
        view
        returns (uint256 min, uint256 max)
    {
        (min, max) = boundsOf(parameter);
        if (parameter == Parameter.Chains) min = values[uint256(Parameter.Groups)];
        if (parameter == Parameter.Groups) max = values[uint256(Parameter.Chains)];
        if (parameter == Parameter.EpochMs) min = values[uint256(Parameter.LambdaMs)] * MIN_LAMBDAS_PER_EPOCH;
        if (parameter == Parameter.LambdaMs) {
            uint256 longest = values[uint256(Parameter.EpochMs)] / MIN_LAMBDAS_PER_EPOCH;
            if (longest < max) max = longest;
        }
    }
}
